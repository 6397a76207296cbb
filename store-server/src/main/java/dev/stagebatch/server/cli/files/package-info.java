/** Reads import files and writes export files. Start with {@code OperationReader}. */
@NullMarked
package dev.stagebatch.server.cli.files;

import org.jspecify.annotations.NullMarked;

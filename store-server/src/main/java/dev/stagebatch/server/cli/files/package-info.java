/** The files that import reads and export writes. */
@NullMarked
package dev.stagebatch.server.cli.files;

import org.jspecify.annotations.NullMarked;

/** Converts plain CSV and JSON records to operations. Start with {@code ImportReader}. */
@NullMarked
package dev.stagebatch.server.cli.records;

import org.jspecify.annotations.NullMarked;

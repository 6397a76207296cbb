/** The files that import reads and export writes. */
@NullMarked
package dev.stagebatch.server.files;

import org.jspecify.annotations.NullMarked;

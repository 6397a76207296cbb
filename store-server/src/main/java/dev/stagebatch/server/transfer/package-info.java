/** The import and export commands. Their classes are not public API. */
@NullMarked
package dev.stagebatch.server.transfer;

import org.jspecify.annotations.NullMarked;

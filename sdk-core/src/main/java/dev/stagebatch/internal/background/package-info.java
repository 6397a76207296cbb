/** Work that runs beside the caller. */
@NullMarked
package dev.stagebatch.internal.background;

import org.jspecify.annotations.NullMarked;

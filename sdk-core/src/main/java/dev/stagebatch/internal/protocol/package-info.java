/** The {@code Store} interface between client and server, and its problems. */
@NullMarked
package dev.stagebatch.internal.protocol;

import org.jspecify.annotations.NullMarked;

/** The {@code Store} interface and its messages, shared by client and server. Not public API. */
@NullMarked
package dev.stagebatch.internal.wire;

import org.jspecify.annotations.NullMarked;

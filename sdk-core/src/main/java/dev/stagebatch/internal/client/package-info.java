/** The client over any {@code Store}. Not public API. */
@NullMarked
package dev.stagebatch.internal.client;

import org.jspecify.annotations.NullMarked;

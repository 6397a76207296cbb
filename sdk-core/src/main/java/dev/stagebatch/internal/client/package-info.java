/** The public API over any {@code Store}. */
@NullMarked
package dev.stagebatch.internal.client;

import org.jspecify.annotations.NullMarked;

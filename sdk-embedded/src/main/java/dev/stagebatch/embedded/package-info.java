/** The store inside your own process. Start with {@link dev.stagebatch.embedded.EmbeddedStore}. */
@NullMarked
package dev.stagebatch.embedded;

import org.jspecify.annotations.NullMarked;

/** The embeddable server, {@link StoreServer}. All subpackages are internal. */
@NullMarked
package dev.stagebatch.server;

import org.jspecify.annotations.NullMarked;

/** The HTTP face of a store, for any transport. */
@NullMarked
package dev.stagebatch.store.routes;

import org.jspecify.annotations.NullMarked;

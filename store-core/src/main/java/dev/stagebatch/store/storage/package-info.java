/** What the engine needs from a database: ordered keys and values, and no rules. Not public API. */
@NullMarked
package dev.stagebatch.store.storage;

import org.jspecify.annotations.NullMarked;

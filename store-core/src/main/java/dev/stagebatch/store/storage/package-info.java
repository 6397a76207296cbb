/** What the engine needs from a database: rows, and no rules. Not public API. */
@NullMarked
package dev.stagebatch.store.storage;

import org.jspecify.annotations.NullMarked;

/** The storage on RocksDB. That is an optional dependency, so no other package may name it. */
@NullMarked
package dev.stagebatch.database.rocks;

import org.jspecify.annotations.NullMarked;

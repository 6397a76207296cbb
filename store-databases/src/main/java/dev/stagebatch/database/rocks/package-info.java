/**
 * Storage in RocksDB. Start with {@code RocksStorage}. RocksDB is an optional dependency, so no
 * other package may use its classes.
 */
@NullMarked
package dev.stagebatch.database.rocks;

import org.jspecify.annotations.NullMarked;

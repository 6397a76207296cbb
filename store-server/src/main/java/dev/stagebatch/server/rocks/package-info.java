/** The storage on RocksDB. That is an optional dependency, so no other package may name it. */
@NullMarked
package dev.stagebatch.server.rocks;

import org.jspecify.annotations.NullMarked;

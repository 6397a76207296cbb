/**
 * Lays the stores out on a storage's keys, once for every database. This is stored data, so tests
 * pin it. Times are epoch milliseconds.
 */
@NullMarked
package dev.stagebatch.store.layout;

import org.jspecify.annotations.NullMarked;

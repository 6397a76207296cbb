/**
 * Implements the public API on top of any {@code Store}: batches, staging, reads, history and
 * followers.
 */
@NullMarked
package dev.stagebatch.internal.client;

import org.jspecify.annotations.NullMarked;

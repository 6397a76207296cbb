/**
 * Runs the background work: applying staged batches, building indexes and purging expired data.
 * Start with {@link Scheduler}.
 */
@NullMarked
package dev.stagebatch.store.scheduler;

import org.jspecify.annotations.NullMarked;

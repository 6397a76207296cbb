package dev.stagebatch.store.storage;

import dev.stagebatch.BatchState;

/**
 * The record of a batch id.
 *
 * @param due when the scheduler should next look at it
 * @param body the rest, which only the engine reads
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record BatchRow(String id, BatchState state, long due, byte[] body) {}

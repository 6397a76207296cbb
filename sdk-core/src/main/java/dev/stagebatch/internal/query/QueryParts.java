package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceType;

/** The inside of a query. */
public record QueryParts<T>(ResourceType<T> type, Range range, long limit) {}

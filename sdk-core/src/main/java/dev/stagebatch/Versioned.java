package dev.stagebatch;

/**
 * A value with its version, to pass to a later {@code update}, {@code delete} or {@code check}.
 *
 * @param <T> the class of the value
 * @param value the value
 * @param version the version of the batch that last changed the resource
 */
public record Versioned<T>(T value, long version) {}

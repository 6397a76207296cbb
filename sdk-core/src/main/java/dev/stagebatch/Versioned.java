package dev.stagebatch;

/**
 * A resource's value and version. Pass the version to a later {@code update}, {@code delete} or
 * {@code check} to detect concurrent changes.
 *
 * @param <T> the class of the value
 * @param value the resource's value
 * @param version the version of the batch that last changed the resource
 */
public record Versioned<T>(T value, long version) {}

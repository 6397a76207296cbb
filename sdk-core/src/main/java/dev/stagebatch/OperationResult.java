package dev.stagebatch;

/**
 * The result of one operation in an applied batch.
 *
 * @param key the key of the operation's resource
 * @param effect what the operation did to the resource
 * @param version the resource's version right after the operation, or 0 if it did not exist then
 */
public record OperationResult(ResourceKey key, Effect effect, long version) {}

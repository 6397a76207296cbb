package dev.stagebatch;

/**
 * What one operation of an applied batch did.
 *
 * @param key the resource
 * @param effect what happened to it
 * @param version its version right after this operation, or 0 if it was then absent
 */
public record OperationResult(ResourceKey key, Effect effect, long version) {}

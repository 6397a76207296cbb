package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;

/** A reference from a source resource to a target, as stored in the index of links by target. */
public record ReferenceLink(ResourceKey target, ResourceKey source) {}

package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;

/** One reference, as the index by target holds it. */
public record ReferenceLink(ResourceKey target, ResourceKey source) {}

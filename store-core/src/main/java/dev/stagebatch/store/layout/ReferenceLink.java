package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;

/** A link: the stored entry that says that {@code source} refers to {@code target}. */
public record ReferenceLink(ResourceKey target, ResourceKey source) {}

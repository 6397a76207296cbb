package dev.stagebatch.testkit;

/** Names a batch, or a follower, among those of all stores. */
record StoreScopedName(String store, String id) {}

package dev.stagebatch.testkit;

/** Names a batch among those of all stores. */
record BatchName(String store, String id) {}

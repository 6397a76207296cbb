package dev.stagebatch.testkit;

/** A batch id or follower name, qualified by its store so that it is unique in the mock. */
record StoreScopedName(String store, String id) {}

package dev.stagebatch.server.contract;

import dev.stagebatch.internal.staging.PartSize;
import dev.stagebatch.internal.wire.Limits;

/** The ways in which the suite reaches a store. */
enum Deployment {
  MEMORY(Backend.MEMORY, PartSize.DEFAULT),
  SQLITE(Backend.SQLITE, PartSize.DEFAULT),
  POSTGRESQL(Backend.POSTGRESQL, PartSize.DEFAULT),
  MEMORY_TINY_PARTS(Backend.MEMORY, new PartSize(2, Limits.MIB)),
  SQLITE_TINY_PARTS(Backend.SQLITE, new PartSize(3, Limits.MIB)),
  POSTGRESQL_TINY_PARTS(Backend.POSTGRESQL, new PartSize(3, Limits.MIB)),
  /** A test's clients take turns between two servers on one database. */
  TWO_NODES(Backend.POSTGRESQL, PartSize.DEFAULT);

  enum Backend {
    MEMORY,
    SQLITE,
    POSTGRESQL
  }

  final Backend backend;

  @SuppressWarnings("ImmutableEnumChecker") // a record of two ints
  final PartSize partSize;

  Deployment(Backend backend, PartSize partSize) {
    this.backend = backend;
    this.partSize = partSize;
  }
}

package dev.stagebatch.contract;

import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.protocol.RequestSize;

/** The ways in which the suite reaches a store. */
enum Deployment {
  MEMORY(Backend.MEMORY, RequestSize.DEFAULT),
  SQLITE(Backend.SQLITE, RequestSize.DEFAULT),
  ROCKSDB(Backend.ROCKSDB, RequestSize.DEFAULT),
  POSTGRESQL(Backend.POSTGRESQL, RequestSize.DEFAULT),
  MEMORY_TINY_PARTS(Backend.MEMORY, new RequestSize(2, Limits.MIB)),
  SQLITE_TINY_PARTS(Backend.SQLITE, new RequestSize(3, Limits.MIB)),
  ROCKSDB_TINY_PARTS(Backend.ROCKSDB, new RequestSize(3, Limits.MIB)),
  POSTGRESQL_TINY_PARTS(Backend.POSTGRESQL, new RequestSize(3, Limits.MIB)),
  /** A test's clients take turns between two servers on one database. */
  TWO_NODES(Backend.POSTGRESQL, RequestSize.DEFAULT);

  enum Backend {
    MEMORY,
    SQLITE,
    ROCKSDB,
    POSTGRESQL
  }

  final Backend backend;

  @SuppressWarnings("ImmutableEnumChecker") // a record of two ints
  final RequestSize requestSize;

  Deployment(Backend backend, RequestSize requestSize) {
    this.backend = backend;
    this.requestSize = requestSize;
  }
}

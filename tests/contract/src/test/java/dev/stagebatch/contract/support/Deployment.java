package dev.stagebatch.contract.support;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;

/** The ways in which the suite reaches a store. */
public enum Deployment {
  MEMORY(Backend.MEMORY, RequestSizeLimit.DEFAULT),
  SQLITE(Backend.SQLITE, RequestSizeLimit.DEFAULT),
  ROCKSDB(Backend.ROCKSDB, RequestSizeLimit.DEFAULT),
  POSTGRESQL(Backend.POSTGRESQL, RequestSizeLimit.DEFAULT),
  MEMORY_TINY_PARTS(Backend.MEMORY, new RequestSizeLimit(2, Limits.MIB)),
  SQLITE_TINY_PARTS(Backend.SQLITE, new RequestSizeLimit(3, Limits.MIB)),
  ROCKSDB_TINY_PARTS(Backend.ROCKSDB, new RequestSizeLimit(3, Limits.MIB)),
  POSTGRESQL_TINY_PARTS(Backend.POSTGRESQL, new RequestSizeLimit(3, Limits.MIB)),
  /** A test's clients take turns between two servers on one database. */
  TWO_NODES(Backend.POSTGRESQL, RequestSizeLimit.DEFAULT),
  EMBEDDED_SQLITE(Backend.SQLITE, new RequestSizeLimit(3, Limits.MIB)),
  EMBEDDED_ROCKSDB(Backend.ROCKSDB, RequestSizeLimit.DEFAULT),
  /** An embedded store on the database that the servers use too. */
  EMBEDDED_POSTGRESQL(Backend.POSTGRESQL, RequestSizeLimit.DEFAULT);

  public enum Backend {
    MEMORY,
    SQLITE,
    ROCKSDB,
    POSTGRESQL
  }

  public final Backend backend;

  @SuppressWarnings("ImmutableEnumChecker") // a record of two ints
  public final RequestSizeLimit requestSize;

  Deployment(Backend backend, RequestSizeLimit requestSize) {
    this.backend = backend;
    this.requestSize = requestSize;
  }

  public boolean isEmbedded() {
    return name().startsWith("EMBEDDED");
  }
}

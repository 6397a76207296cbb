package dev.stagebatch.store.layout;

import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.Storage;
import java.util.List;

/**
 * A job that fills a whole storage in many transactions. Until it ends, that is not to be served.
 */
public enum UnfinishedJobMarker {
  /** From format 1. Its entry is made by the SQL that begins it, and tells how far it has come. */
  UPGRADE("upgrade"),
  COPY("copy");

  /** The lock that such jobs write under. No store has this name. */
  public static final String LOCK = "";

  private final String name;

  UnfinishedJobMarker(String name) {
    this.name = name;
  }

  public byte[] key() {
    return Table.UNFINISHED.key().text(name).toArray();
  }

  public boolean isIn(Storage storage) {
    return storage.get(List.of(key())).get(0) != null;
  }
}

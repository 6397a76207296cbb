package dev.stagebatch.store.layout;

import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.Storage;
import java.util.List;

/** An entry that exists while a job is filling a storage, which must not be served until then. */
public enum UnfinishedJobMarker {
  /** The upgrade from format 1. Its SQL migration adds the entry, which tracks progress. */
  UPGRADE("upgrade"),
  COPY("copy");

  /** The store name whose lock these jobs write under. No real store has this name. */
  public static final String LOCK = "";

  private final String name;

  UnfinishedJobMarker(String name) {
    this.name = name;
  }

  public byte[] key() {
    return Table.UNFINISHED.key().text(name).toArray();
  }

  public boolean isPresentIn(Storage storage) {
    return storage.get(List.of(key())).get(0) != null;
  }
}

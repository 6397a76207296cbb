package dev.stagebatch.benchmarks;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * The systems of one comparison, each able to give fresh, empty sides. A missing peer is skipped.
 */
final class Sides {
  static final String ROCKSDB = "Stagebatch on RocksDB";
  static final String SQLITE = "Stagebatch on SQLite";
  static final String POSTGRES = "Stagebatch on PostgreSQL";
  static final String ETCD = "jetcd";
  static final String JDBC = "JDBC";

  interface Opener<S> {
    S open(String namespace) throws Exception;
  }

  /** The URLs of our servers, by side. */
  final Map<String, String> urls = new LinkedHashMap<>();

  final Map<String, Opener<ItemStore>> itemStores = new LinkedHashMap<>();

  Sides(Systems systems, Report report) throws Exception {
    addServer(ROCKSDB, systems.serve(Systems.Database.ROCKSDB).url());
    addServer(SQLITE, systems.serve(Systems.Database.SQLITE).url());
    String database = startOrSkip("PostgreSQL", systems::postgresDatabase, report);
    if (database != null) {
      addServer(POSTGRES, systems.serve(database).url());
      itemStores.put(JDBC, namespace -> new JdbcSide(systems.postgresDatabase()));
    }
    String etcd = startOrSkip("etcd", systems::etcd, report);
    if (etcd != null) {
      itemStores.put(ETCD, namespace -> new EtcdSide(etcd, namespace));
    }
  }

  static <S> Map<String, S> open(Map<String, Opener<S>> openers, String namespace)
      throws Exception {
    Map<String, S> sides = new LinkedHashMap<>();
    for (Map.Entry<String, Opener<S>> opener : openers.entrySet()) {
      sides.put(opener.getKey(), opener.getValue().open(namespace));
    }
    return sides;
  }

  /** A figure counts only if what was acknowledged can be read back. */
  static void check(String what, long expected, long found) {
    if (expected != found) {
      throw new IllegalStateException(
          "The read-back check of " + what + " expected " + expected + " and found " + found + ".");
    }
  }

  private void addServer(String name, String url) {
    urls.put(name, url);
    itemStores.put(name, namespace -> new SdkSide(url, namespace));
  }

  private static @Nullable String startOrSkip(String peer, Callable<String> start, Report report)
      throws Exception {
    try {
      return start.call();
    } catch (IOException | IllegalStateException e) {
      report.note("Skipped " + peer + ", which could not be started: " + e.getMessage());
      return null;
    }
  }
}

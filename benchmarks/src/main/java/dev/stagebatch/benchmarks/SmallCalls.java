package dev.stagebatch.benchmarks;

import static dev.stagebatch.benchmarks.Sides.ETCD;
import static dev.stagebatch.benchmarks.Sides.JDBC;
import static dev.stagebatch.benchmarks.Sides.POSTGRES;
import static dev.stagebatch.benchmarks.Sides.ROCKSDB;
import static dev.stagebatch.benchmarks.Sides.SQLITE;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.benchmarks.Report.Target;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The rows about small batches. */
record SmallCalls(Sides sides, Sizes sizes, Report report) {
  private static final String BY_HAND = "OkHttp by hand on RocksDB";
  private static final String RELEASE = "release 0.1.0 on SQLite";

  private record Tallied(ItemStore store, AtomicLong written) {
    void place(List<Item> order) throws Exception {
      store.write(order);
      written.addAndGet(Item.PER_ORDER);
    }
  }

  void orders(@Nullable String releaseUrl) throws Exception {
    Map<String, Sides.Opener<ItemStore>> openers = new LinkedHashMap<>(sides.itemStores);
    if (releaseUrl != null) {
      openers.put(RELEASE, namespace -> new SdkSide(releaseUrl, namespace));
    }
    List<Target> targets =
        List.of(
            new Target(ROCKSDB, ETCD, 2),
            new Target(ROCKSDB, JDBC, 1.4),
            new Target(ROCKSDB, BY_HAND, 0.9),
            new Target(SQLITE, ETCD, 1),
            new Target(SQLITE, RELEASE, 1),
            new Target(POSTGRES, ETCD, 1.3),
            new Target(POSTGRES, JDBC, 1));
    Series.Work<Tallied> random = side -> side.place(Item.scatteredOrder());

    Map<String, Tallied> stores = open(openers, "random");
    String rocksDb = requireNonNull(sides.urls.get(ROCKSDB));
    stores.put(BY_HAND, new Tallied(new HandWrittenSide(rocksDb, "by-hand"), new AtomicLong()));
    // The JIT needs some 70,000 batches. More warm-up for the peers would only fill them, which
    // slows etcd.
    for (String name : List.of(ROCKSDB, POSTGRES)) {
      Tallied side = requireNonNull(stores.get(name));
      Load.during(sizes.warmUp(), Sizes.THREADS, () -> random.run(side));
    }
    report.add(
        "order with 9 lines, random ids, 16 threads",
        Series.measure(sizes.withTwiceTheRounds(), stores, Sizes.THREADS, sizes.warmUp(), random),
        targets);
    report.add(
        "order with 9 lines, random ids, 1 thread",
        Series.measure(sizes, stores, 1, sizes.warmUp().dividedBy(14), random),
        againstEtcd(1.5, 1, 1));
    checkAndClose(stores);

    stores = open(openers, "ascending");
    report.add(
        "order with 9 lines, ascending ids, 16 threads",
        Series.measure(
            sizes,
            stores,
            Sizes.THREADS,
            sizes.warmUp().dividedBy(7),
            side -> side.place(Item.order())),
        targets);
    checkAndClose(stores);
  }

  private static Map<String, Tallied> open(
      Map<String, Sides.Opener<ItemStore>> openers, String namespace) throws Exception {
    Map<String, Tallied> stores = new LinkedHashMap<>();
    Sides.open(openers, namespace)
        .forEach((name, store) -> stores.put(name, new Tallied(store, new AtomicLong())));
    return stores;
  }

  private static void checkAndClose(Map<String, Tallied> stores) throws Exception {
    for (Map.Entry<String, Tallied> each : stores.entrySet()) {
      try (ItemStore store = each.getValue().store) {
        Sides.check(each.getKey(), each.getValue().written.get(), store.count());
      }
    }
  }

  private static List<Target> againstEtcd(double rocksDb, double sqlite, double postgres) {
    return List.of(
        new Target(ROCKSDB, ETCD, rocksDb),
        new Target(SQLITE, ETCD, sqlite),
        new Target(POSTGRES, ETCD, postgres));
  }
}

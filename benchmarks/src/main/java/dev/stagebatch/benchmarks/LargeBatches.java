package dev.stagebatch.benchmarks;

import static dev.stagebatch.benchmarks.Sides.ETCD;
import static dev.stagebatch.benchmarks.Sides.JDBC;
import static dev.stagebatch.benchmarks.Sides.ROCKSDB;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.benchmarks.Report.Target;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.FutureTask;

/** The rows about one very large batch. Each round writes to an empty store. */
final class LargeBatches {
  private static final Map<String, Double> TO_JDBC =
      Map.of(ROCKSDB, 1.5, Sides.SQLITE, 0.5, Sides.POSTGRES, 0.7);

  private final Sides sides;
  private final Sizes sizes;
  private final Report report;
  private int stores;

  private record Job(Sides.Opener<ItemStore> opener, List<Item> items) {}

  LargeBatches(Sides sides, Sizes sizes, Report report) {
    this.sides = sides;
    this.sizes = sizes;
    this.report = report;
  }

  void run() throws Exception {
    List<Item> items = Item.shuffled(sizes.bulk());
    List<Item> tenth = Item.shuffled(sizes.bulk() / 10);
    Map<String, Job> jobs = new LinkedHashMap<>();
    List<Target> targets = new ArrayList<>();
    for (Map.Entry<String, Sides.Opener<ItemStore>> side : sides.itemStores.entrySet()) {
      String name = side.getKey();
      load(new Job(side.getValue(), tenth));
      jobs.put(name, new Job(side.getValue(), items));
      if (sides.urls.containsKey(name)) {
        targets.add(new Target(name, ETCD, 1));
        targets.add(new Target(name, JDBC, requireNonNull(TO_JDBC.get(name))));
      }
    }
    report.add(
        String.format(Locale.ROOT, "%,d shuffled operations, one caller", sizes.bulk()),
        Series.interleave(sizes.bulkRounds(), jobs, this::load),
        targets);
    for (String name : sides.urls.keySet()) {
      measureWaitOfSmallBatches(items, name);
    }
  }

  private Load.Sample load(Job job) throws Exception {
    try (ItemStore store = job.opener.open("bulk-" + ++stores)) {
      Load.Sample sample = Load.times(1, 1, job.items.size(), () -> store.load(job.items));
      Sides.check("a large batch", job.items.size(), store.count());
      return sample;
    }
  }

  private void measureWaitOfSmallBatches(List<Item> items, String name) throws Exception {
    try (SdkSide side = new SdkSide(requireNonNull(sides.urls.get(name)), "shared")) {
      FutureTask<Load.Sample> large =
          new FutureTask<>(() -> Load.times(1, 1, 1, () -> side.load(items)));
      new Thread(large).start();
      Load.Sample small =
          Load.run(
              1,
              1,
              () -> !large.isDone(),
              () -> {
                side.write(Item.scatteredOrder());
                Thread.sleep(20);
              });
      double seconds = 1 / large.get().rate();
      double wait = small.micros().getMaxValue() / 1e6;
      report.note(
          String.format(
              Locale.ROOT,
              "%s took %.1f s for %,d operations among small batches to the same store. Their longest wait was %.2f s: %.1f%% of that time.",
              name,
              seconds,
              items.size(),
              wait,
              100 * wait / seconds));
    }
  }
}

package dev.stagebatch.benchmarks;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;

/** The row about how the rate of small batches depends on the size of the store. */
final class LargeStore {
  private static final int LOADED_AT_ONCE = 500_000;

  private final Sizes sizes;
  private int stores;

  private LargeStore(Sizes sizes) {
    this.sizes = sizes;
  }

  static void run(Systems systems, Sizes sizes, Report report) throws Exception {
    new LargeStore(sizes)
        .compare(
            systems.serve(Systems.Database.SQLITE).url(),
            systems.serve(Systems.Database.SQLITE).url(),
            report);
  }

  private void compare(String smallUrl, String largeUrl, Report report) throws Exception {
    int largeSize = 2 * sizes.bulk();
    int smallSize = largeSize / 10;
    warmUp(smallUrl);
    warmUp(largeUrl);
    try (SdkSide large = filled(largeUrl, largeSize)) {
      Map<String, Callable<Load.Sample>> stores = new LinkedHashMap<>();
      stores.put(name(largeSize), () -> round(large));
      // A round adds a quarter to the small store, so each gets a new one.
      stores.put(
          name(smallSize),
          () -> {
            try (SdkSide small = filled(smallUrl, smallSize)) {
              Load.Sample sample = round(small);
              Sides.check("the small store", smallSize + addedPerRound(), small.count());
              return sample;
            }
          });
      report.add(
          "order with 9 lines, all ids random, 16 threads, SQLite",
          Series.interleave(sizes.rounds(), stores, Callable::call),
          List.of(new Report.Target(name(largeSize), name(smallSize), 0.7)));
      Sides.check("the large store", largeSize + sizes.rounds() * addedPerRound(), large.count());
    }
  }

  private void warmUp(String url) throws Exception {
    try (SdkSide side = new SdkSide(url, "warm-up")) {
      Load.during(sizes.warmUp(), Sizes.THREADS, () -> side.write(Item.scatteredOrder()));
    }
  }

  private SdkSide filled(String url, int size) throws InterruptedException {
    SdkSide side = new SdkSide(url, "store-" + ++stores);
    for (int left = size; left > 0; left -= LOADED_AT_ONCE) {
      side.load(Item.shuffled(Math.min(left, LOADED_AT_ONCE)));
    }
    Thread.sleep(sizes.round().toMillis() / 2); // lets the server purge the staged parts
    return side;
  }

  private Load.Sample round(SdkSide side) throws Exception {
    return Load.times(
        (int) (addedPerRound() / Item.PER_ORDER),
        Sizes.THREADS,
        1,
        () -> side.write(Item.scatteredOrder()));
  }

  private long addedPerRound() {
    return sizes.bulk() / 20;
  }

  private static String name(int size) {
    return String.format(Locale.ROOT, "%,d resources", size);
  }
}

package dev.stagebatch.benchmarks;

import dev.stagebatch.benchmarks.Report.Target;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The rows that compare writes on this server and on an earlier one, with one client. */
record WriteComparison(Systems systems, Systems.Database database, Sizes sizes, Report report) {
  /** The target names the two sides: this server, and then the one in the jar. */
  void compare(String url, Path earlierJar, Target target) throws Exception {
    String earlierUrl = systems.serve(earlierJar, systems.create(database)).url();
    try (SdkSide current = new SdkSide(url, "writes");
        SdkSide earlier = new SdkSide(earlierUrl, "writes")) {
      Map<String, SdkSide> sides =
          new TreeMap<>(Map.of(target.side(), current, target.peer(), earlier));
      sides.values().forEach(side -> side.open(Account.all()));
      report.add(
          "order with 9 lines, random ids, 16 threads, " + database.title,
          Series.measure(
              sizes,
              sides,
              Sizes.THREADS,
              sizes.warmUp(),
              side -> side.write(Item.scatteredOrder())),
          List.of(target));
      report.add(
          "transfer, 16 threads, " + database.title,
          Series.measure(
              sizes, sides, Sizes.THREADS, sizes.warmUp().dividedBy(3), SdkSide::transferAtRandom),
          List.of(target));
    }
  }

  /** Compares one very large batch. Each run has a new database and a warmed-up server. */
  void compareLargeBatch(Path jar, Path earlierJar, Target target) throws Exception {
    List<Item> items = Item.shuffled(sizes.bulk());
    List<Item> tenth = Item.shuffled(sizes.bulk() / 10);
    Series.Round<Path> round =
        serverJar -> {
          Systems.Server server = systems.serve(serverJar, systems.create(database));
          try (SdkSide warmUp = new SdkSide(server.url(), "warm-up");
              SdkSide side = new SdkSide(server.url(), "bulk")) {
            warmUp.load(tenth);
            Load.Sample sample = Load.times(1, 1, items.size(), () -> side.load(items));
            Sides.check("a large batch", items.size(), side.count());
            return sample;
          } finally {
            systems.stop(server);
          }
        };
    report.add(
        String.format(Locale.ROOT, "%,d shuffled operations, %s", items.size(), database.title),
        Series.interleave(
            2 * sizes.bulkRounds(), // single runs differ by more than the two servers do
            new TreeMap<>(Map.of(target.side(), jar, target.peer(), earlierJar)),
            round),
        List.of(target));
  }
}

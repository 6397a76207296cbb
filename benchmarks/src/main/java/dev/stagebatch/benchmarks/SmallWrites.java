package dev.stagebatch.benchmarks;

import dev.stagebatch.benchmarks.Report.Target;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The rows that compare small batches on this server and on an earlier one, with one client. */
record SmallWrites(Systems systems, Systems.Database database, Sizes sizes, Report report) {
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
}

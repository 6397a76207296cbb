package dev.stagebatch.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command behind {@code benchmarks/run}. */
@Command(
    name = "benchmarks/run",
    description = "Starts every system on loopback, and prints one table.")
public final class Benchmarks implements Callable<Integer> {
  private enum Part {
    EVERYDAY,
    ORDERS,
    BULK,
    SCALE,
    HISTORY,
    COUNTER,
    TOTALS,
    TAGS,
    EXPIRY,
    WEAR,
    WRITES,
    LOCK,
    IMPORT,
    GROWTH,
    COMMAND,
    CODEC
  }

  @Parameters(description = "The parts to run: ${COMPLETION-CANDIDATES}. Default: all.")
  private List<Part> parts = List.of(Part.values());

  @Option(
      names = "--on",
      description =
          "Run the parts that take one database at a time only on these: ${COMPLETION-CANDIDATES}.")
  private List<Systems.Database> databases = List.of(Systems.Database.values());

  @Option(
      names = "--sides",
      split = ",",
      description = "Make the everyday calls only on these: ${COMPLETION-CANDIDATES}.")
  private List<EverydayCalls.Side> everydaySides = List.of(EverydayCalls.Side.values());

  @Option(names = "--quick", description = "Short rounds and small sizes.")
  private boolean quick;

  @Option(
      names = "--soak",
      arity = "0..1",
      fallbackValue = "SQLITE",
      description =
          "Run the soak on one of ${COMPLETION-CANDIDATES} instead: 15 minutes, or 1 with --quick.")
  private Systems.@Nullable Database soak;

  @Option(
      names = "--directory",
      description = "Where the systems keep their data. It must be on a real disk.")
  private Path directory = Path.of(System.getProperty("java.io.tmpdir"));

  @Option(names = "--server-jar", description = "Default: ${DEFAULT-VALUE}.")
  private Path serverJar = Path.of("store-server/target/stagebatch.jar");

  @Option(
      names = "--server-jvm",
      description = "An option for each JVM that is started, such as one that starts JFR.")
  private List<String> serverJvm = List.of();

  @Option(
      names = "--release",
      description = "What scripts/build-release.sh prints, to compare with that release.")
  private @Nullable Path release;

  @Option(
      names = "--baseline-jar",
      description = "A server without history, to compare writes with.")
  private @Nullable Path baselineJar;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  @SuppressWarnings("unused") // picocli reads it
  private boolean help;

  private Benchmarks() {}

  /** Runs the command. */
  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Benchmarks()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
  }

  @Override
  public Integer call() throws Exception {
    if (soak != null) {
      try (Systems systems = new Systems(directory, serverJar, List.of("-Xmx256m"))) {
        Soak.run(systems, soak, Duration.ofMinutes(quick ? 1 : 15));
      }
      return 0;
    }
    Sizes sizes = quick ? Sizes.QUICK : Sizes.FULL;
    Report report = new Report();
    if (parts.contains(Part.EVERYDAY)) {
      try (Systems systems = systems()) {
        new EverydayCalls(systems, sizes, report).run(everydaySides, release);
      }
    }
    if (parts.contains(Part.ORDERS) || parts.contains(Part.BULK)) {
      try (Systems systems = systems()) {
        compare(systems, sizes, report);
      }
    }
    if (parts.contains(Part.SCALE)) {
      try (Systems systems = systems()) {
        LargeStore.run(systems, sizes, report);
      }
    }
    if (parts.contains(Part.HISTORY)) {
      for (Systems.Database database : databases) {
        try (Systems systems = systems()) {
          new HistoryCosts(systems, database, sizes.inShorterRounds(), report).run(baselineJar);
        }
      }
    }
    for (Systems.Database database : databasesFor(Part.COUNTER)) {
      try (Systems systems = systems()) {
        HotCounter.run(systems, database, sizes.inShorterRounds(), report);
      }
    }
    for (Systems.Database database : databasesFor(Part.TOTALS)) {
      try (Systems systems = systemsWithSmallHeap()) {
        LargeSum.run(systems, database, sizes, report);
      }
    }
    for (Systems.Database database : databasesFor(Part.TAGS)) {
      try (Systems systems = systems()) {
        TagPages.run(systems, database, sizes.inShorterRounds(), report);
      }
    }
    for (Systems.Database database : databasesFor(Part.EXPIRY)) {
      try (Systems systems = systems()) {
        ExpiryCosts.run(systems, database, sizes, report);
      }
    }
    for (Systems.Database database : databasesFor(Part.WEAR)) {
      try (Systems systems = systems()) {
        new Wear(systems, database, sizes.inShorterRounds(), report).run(serverJar);
      }
    }
    for (Systems.Database database : databasesFor(Part.WRITES)) {
      if (release == null) {
        report.note("Writes were not compared with a release. That needs --release.");
        break;
      }
      try (Systems systems = systems()) {
        WriteComparison writes =
            new WriteComparison(
                systems, database, sizes.inShorterRounds().withTwiceTheRounds(), report);
        Path releasedJar = release.resolve("stagebatch.jar");
        Report.Target target = new Report.Target("this server", "the release", 0.95);
        writes.compareLargeBatch(serverJar, releasedJar, target);
        writes.compare(systems.serve(database).url(), releasedJar, target);
      }
    }
    for (Systems.Database database : databasesFor(Part.LOCK)) {
      try (Systems systems = systems()) {
        CommitCosts.run(systems, database, release, sizes, report);
      }
    }
    if (parts.contains(Part.IMPORT)) {
      try (Systems systems = new Systems(directory, serverJar, List.of("-Xmx256m"))) {
        Imports.run(systems, serverJar, sizes, report);
      }
    }
    if (parts.contains(Part.GROWTH)) {
      try (Systems systems = new Systems(directory, serverJar, List.of("-Xmx256m"))) {
        Imports.growth(systems, serverJar, databases, sizes, report);
      }
    }
    if (parts.contains(Part.COMMAND)) {
      if (release == null) {
        report.note("The command's start was not measured. It needs --release.");
      } else {
        try (Systems systems = systems()) {
          CommandStart.run(systems, serverJar, release.resolve("stagebatch.jar"), report);
        }
      }
    }
    if (parts.contains(Part.CODEC)) {
      if (release == null) {
        report.note("The codec was not measured. It needs --release.");
      } else {
        Encoding.run(release.resolve("sdk-core-0.1.0.jar"), sizes, report);
      }
    }
    System.out.println();
    System.out.print(report);
    return 0;
  }

  private void compare(Systems systems, Sizes sizes, Report report) throws Exception {
    Sides sides = new Sides(systems, report);
    if (parts.contains(Part.ORDERS)) {
      String released =
          release == null
              ? null
              : systems
                  .serve(release.resolve("stagebatch.jar"), systems.create(Systems.Database.SQLITE))
                  .url();
      new SmallCalls(sides, sizes, report).orders(released);
    }
    if (parts.contains(Part.BULK)) {
      new LargeBatches(sides, sizes, report).run();
    }
  }

  private List<Systems.Database> databasesFor(Part part) {
    return parts.contains(part) ? databases : List.of();
  }

  private Systems systemsWithSmallHeap() throws IOException {
    return new Systems(
        directory, serverJar, Stream.concat(serverJvm.stream(), Stream.of("-Xmx256m")).toList());
  }

  private Systems systems() throws IOException {
    return new Systems(directory, serverJar, serverJvm);
  }
}

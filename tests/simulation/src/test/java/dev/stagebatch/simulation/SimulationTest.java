package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs seeds of the simulation on each backend. {@code -Dstagebatch.seed=17} runs one seed and
 * prints all that happens in it, and {@code -Dstagebatch.seed=100..199} runs a range.
 */
class SimulationTest {
  private static final String CHOSEN_SEEDS = System.getProperty("stagebatch.seed");
  private static final boolean LONG = Boolean.getBoolean("stagebatch.long");
  private static final int LINES_OF_A_FAILURE = 60;

  /** So that a seed which hangs is named. A sound one takes seconds at most. */
  private static final Duration HANG = Duration.ofMinutes(5);

  @TempDir Path scratch;

  @Test
  void onTheStrictStorage() {
    Coverage coverage = run(Backend.STRICT, 160, 20_000);
    assertCovers(coverage, name -> !name.startsWith("ROCKSDB_") && !name.startsWith("SQLITE_"));
  }

  @Test
  void inMemory() {
    run(Backend.MEMORY, 8, 2000);
  }

  @Test
  void onRocksDb() {
    Coverage coverage = run(Backend.ROCKSDB, 14, 300);
    assertCovers(coverage, name -> name.startsWith("ROCKSDB_"));
  }

  @Test
  void onSqlite() {
    Coverage coverage = run(Backend.SQLITE, 12, 300);
    assertCovers(coverage, name -> name.startsWith("SQLITE_"));
  }

  @Test
  void onPostgresql() {
    run(Backend.POSTGRESQL, 6, 300);
  }

  @Test
  void aSeedTakesTheSameCourseEachTime() {
    for (long seed : seeds(5, 300)) {
      assertThat(runSeed(Backend.STRICT, seed, new Coverage()))
          .as("seed %s", seed)
          .isEqualTo(runSeed(Backend.STRICT, seed, new Coverage()));
    }
  }

  @Test
  void theModelSharesNoCodeWithTheProduct() throws IOException {
    try (Stream<Path> files =
        Files.list(Path.of("src/test/java/dev/stagebatch/simulation/model"))) {
      assertThat(files)
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(file)
                      .content()
                      .doesNotContainPattern("dev\\.stagebatch\\.(?!simulation\\.model)"));
    }
  }

  private Coverage run(Backend backend, int usualSeeds, int longSeeds) {
    Coverage coverage = new Coverage();
    long[] seeds = seeds(usualSeeds, longSeeds);
    for (long seed : seeds) {
      runSeed(backend, seed, coverage);
    }
    System.out.printf("%d seeds on %s are clean.%n", seeds.length, backend);
    return coverage;
  }

  /** Returns all that has happened. */
  private List<String> runSeed(Backend backend, long seed, Coverage coverage) {
    List<String> trace = new ArrayList<>();
    try {
      World world =
          new World(seed, backend, Files.createTempDirectory(scratch, "seed"), coverage, trace);
      assertTimeoutPreemptively(HANG, world::run);
      return trace;
    } catch (IOException | RuntimeException | AssertionError e) {
      List<String> end =
          trace.subList(Math.max(0, trace.size() - LINES_OF_A_FAILURE), trace.size());
      throw new AssertionError(
          "Seed %d fails on %s. Replay it with -Dstagebatch.seed=%1$d. It ended:%n%s%n%s"
              .formatted(seed, backend, String.join("\n", end), e),
          e);
    } finally {
      if (String.valueOf(seed).equals(CHOSEN_SEEDS)) {
        trace.forEach(System.out::println);
      }
    }
  }

  private static long[] seeds(int usualSeeds, int longSeeds) {
    String[] bounds =
        (CHOSEN_SEEDS != null ? CHOSEN_SEEDS : "1.." + (LONG ? longSeeds : usualSeeds))
            .split("\\.\\.", -1);
    return LongStream.rangeClosed(
            Long.parseLong(bounds[0]), Long.parseLong(bounds[bounds.length - 1]))
        .toArray();
  }

  /** A few chosen seeds cannot be expected to meet everything. */
  private static void assertCovers(Coverage coverage, Predicate<String> expected) {
    System.out.println(coverage.report(expected));
    if (CHOSEN_SEEDS == null) {
      assertThat(coverage.neverMet())
          .as("the thresholds and cases that no seed has met")
          .map(Enum::name)
          .noneMatch(expected);
    }
  }
}

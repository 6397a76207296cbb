package dev.stagebatch.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.benchmarks.EverydayClient.Access;
import dev.stagebatch.benchmarks.EverydaySide.Round;
import dev.stagebatch.benchmarks.Systems.Database;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Measures the {@link EverydayCall}s on each system in turn, and reports rates and CPU time. */
final class EverydayCalls {
  private final Systems systems;
  private final Sizes sizes;
  private final Report report;
  private final int loaded;
  private final Map<Side, EverydaySide> sides = new EnumMap<>(Side.class);
  private final Map<Side, Map<EverydayCall, List<Round>>> rounds = new EnumMap<>(Side.class);

  /** The systems to compare. Those that start with RELEASE need {@code --release}. */
  enum Side {
    MONGODB,
    JDBC,
    HTTP_ROCKSDB,
    HTTP_POSTGRESQL,
    HTTP_SQLITE,
    EMBEDDED_ROCKSDB,
    EMBEDDED_POSTGRESQL,
    THREE_EMBEDDED_POSTGRESQL,
    RELEASE_ROCKSDB,
    RELEASE_POSTGRESQL,
    RELEASE_SQLITE
  }

  EverydayCalls(Systems systems, Sizes sizes, Report report) {
    this.systems = systems;
    this.sizes = sizes;
    this.report = report;
    this.loaded = sizes.bulk() / 5;
  }

  void run(List<Side> wanted, @Nullable Path release)
      throws IOException, SQLException, InterruptedException {
    for (Side name : wanted) {
      EverydaySide side = start(name, release);
      if (side != null) {
        System.err.println("Loading and warming up " + name + ".");
        sides.put(name, side);
        side.load();
        warmUp(side);
      }
    }
    // Each round makes every call, so that reads meet the data that writes have just left behind.
    List<Side> order = new ArrayList<>(sides.keySet());
    for (int i = 0; i < sizes.rounds(); i++) {
      for (EverydayCall call : EverydayCall.values()) {
        for (Side name : order) {
          roundsOf(name, call)
              .add(requireNonNull(sides.get(name)).run(call, sizes.round().dividedBy(2)));
        }
      }
      Collections.rotate(order, 1);
    }
    for (EverydaySide side : sides.values()) {
      side.check();
    }
    report.note(table("calls per second", Round::rate, false));
    report.note(table("µs of CPU per call", Round::cpuMicros, true));
  }

  /** Makes the calls in turn for 70 seconds, because on two cores the JIT needs about a minute. */
  private void warmUp(EverydaySide side) throws IOException {
    int turns = 5;
    Duration each =
        sizes.warmUp().multipliedBy(2).dividedBy((long) turns * EverydayCall.values().length);
    for (int i = 0; i < turns; i++) {
      for (EverydayCall call : EverydayCall.values()) {
        side.run(call, each);
      }
    }
  }

  /** Returns null if the side needs something that is not there. */
  private @Nullable EverydaySide start(Side side, @Nullable Path release)
      throws IOException, SQLException, InterruptedException {
    return switch (side) {
      case MONGODB -> mongoDb();
      case JDBC -> direct(Access.JDBC, Database.POSTGRESQL, 1);
      case HTTP_ROCKSDB -> served(Database.ROCKSDB, null);
      case HTTP_POSTGRESQL -> served(Database.POSTGRESQL, null);
      case HTTP_SQLITE -> served(Database.SQLITE, null);
      case EMBEDDED_ROCKSDB -> direct(Access.EMBEDDED, Database.ROCKSDB, 1);
      case EMBEDDED_POSTGRESQL -> direct(Access.EMBEDDED, Database.POSTGRESQL, 1);
      case THREE_EMBEDDED_POSTGRESQL -> direct(Access.EMBEDDED, Database.POSTGRESQL, 3);
      case RELEASE_ROCKSDB -> release == null ? null : served(Database.ROCKSDB, release);
      case RELEASE_POSTGRESQL -> release == null ? null : served(Database.POSTGRESQL, release);
      case RELEASE_SQLITE -> release == null ? null : served(Database.SQLITE, release);
    };
  }

  private @Nullable EverydaySide mongoDb() throws IOException, InterruptedException {
    Systems.Server server;
    try {
      server = systems.mongoDb();
    } catch (IOException e) {
      report.note("Skipped MongoDB, which could not be started: " + e.getMessage());
      return null;
    }
    return new EverydaySide(server.pid()).withClient(systems, Access.MONGODB, server.url(), loaded);
  }

  private EverydaySide direct(Access access, Database database, int clients)
      throws IOException, SQLException {
    String location = systems.create(database);
    EverydaySide side =
        database == Database.POSTGRESQL
            ? new EverydaySide(systems.postgresPid())
            : new EverydaySide();
    for (int i = 0; i < clients; i++) {
      side.withClient(systems, access, location, loaded);
    }
    return side;
  }

  /** Starts a server and its client: those of the release if one is given, or else this build's. */
  private EverydaySide served(Database database, @Nullable Path release)
      throws IOException, SQLException {
    String location = systems.create(database);
    Systems.Server server =
        release == null
            ? systems.serve(location)
            : systems.serve(release.resolve("stagebatch.jar"), location);
    Path[] jars =
        release == null
            ? new Path[0]
            : new Path[] {
              release.resolve("sdk-core-0.1.0.jar"), release.resolve("sdk-http-0.1.0.jar")
            };
    EverydaySide side =
        database == Database.POSTGRESQL
            ? new EverydaySide(server.pid(), systems.postgresPid())
            : new EverydaySide(server.pid());
    return side.withClient(systems, Access.HTTP, server.url(), loaded, jars);
  }

  /** Returns a table of medians, and each side's speed as a multiple of each peer's. */
  private String table(String title, ToDoubleFunction<Round> figure, boolean isCost) {
    StringBuilder table =
        new StringBuilder(row(title, side -> side.name().toLowerCase(Locale.ROOT)));
    table.append(row("---", side -> "--:"));
    for (EverydayCall call : EverydayCall.values()) {
      table.append(
          row(call.title, side -> String.format(Locale.ROOT, "%,.0f", median(side, call, figure))));
    }
    for (Side peer : Stream.of(Side.MONGODB, Side.JDBC).filter(sides::containsKey).toList()) {
      table.append(
          row(
              "geometric mean, as speed relative to " + peer.name().toLowerCase(Locale.ROOT),
              side -> {
                double ratio = geometricMean(side, figure) / geometricMean(peer, figure);
                return Report.roundedDown(isCost ? 1 / ratio : ratio);
              }));
    }
    return table.toString();
  }

  private String row(String title, Function<Side, String> cell) {
    return sides.keySet().stream()
        .map(cell)
        .collect(Collectors.joining(" | ", "| " + title + " | ", " |\n"));
  }

  private double geometricMean(Side side, ToDoubleFunction<Round> figure) {
    return Math.exp(
        Stream.of(EverydayCall.values())
            .mapToDouble(call -> Math.log(median(side, call, figure)))
            .average()
            .orElseThrow());
  }

  private double median(Side side, EverydayCall call, ToDoubleFunction<Round> figure) {
    return Series.median(roundsOf(side, call).stream().map(figure::applyAsDouble).toList());
  }

  private List<Round> roundsOf(Side side, EverydayCall call) {
    return rounds
        .computeIfAbsent(side, unused -> new EnumMap<>(EverydayCall.class))
        .computeIfAbsent(call, unused -> new ArrayList<>());
  }
}

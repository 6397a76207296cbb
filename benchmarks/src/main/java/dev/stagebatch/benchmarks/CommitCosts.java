package dev.stagebatch.benchmarks;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.benchmarks.Report.Target;
import dev.stagebatch.http.MyClientProvider;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rows about unusual batches, which must not hold a store's lock for long. */
final class CommitCosts {
  private static final int ROUNDS = 5;

  /** Just enough for a batch to be built in a draft. */
  private static final int WRITES = 101_000;

  private static final Field<String> TEXT = Field.of("text", String.class);
  private static final Field<Long> N = Field.of("n", Long.class);
  private static final ResourceType<Thing> PARENT = typeNamed("parent");
  private static final ResourceType<Thing> CHILD =
      typeNamed("child").references(PARENT, Thing::text);

  record Thing(String id, String text, long n) {}

  private CommitCosts() {}

  static void run(
      Systems systems,
      Systems.Database database,
      @Nullable Path release,
      Sizes sizes,
      Report report)
      throws Exception {
    String url = systems.serve(database).url();
    report.add(
        "combining marks under an index that ignores case, " + database.title,
        Series.interleave(
            ROUNDS, Map.of("60,000", 60_000, "600,000", 600_000), marks -> writeMarks(url, marks)),
        List.of(new Target("600,000", "60,000", 0.5)));
    report.add(
        "101,000 writes over types with two indexes each, " + database.title,
        Series.interleave(
            ROUNDS, Map.of("100 types", 100, "1,000 types", 1000), types -> writeTypes(url, types)),
        List.of(new Target("1,000 types", "100 types", 0.5)));
    Map<String, String> servers = new LinkedHashMap<>(Map.of("this server", url));
    if (release != null) {
      servers.put(
          "the release",
          systems.serve(release.resolve("stagebatch.jar"), systems.create(database)).url());
    }
    servers.values().forEach(each -> writeFamily(each, sizes.bulk()));
    report.add(
        "children of a parent whose delete is refused, " + database.title,
        Series.interleave(ROUNDS, servers, each -> deleteParent(each, sizes.bulk())),
        List.of(new Target("this server", "the release", 10)));
  }

  private static Load.Sample writeMarks(String url, int marks) throws Exception {
    Thing thing = new Thing("a", "a" + "\u0301".repeat(marks / 2) + "\u0316".repeat(marks / 2), 0);
    ResourceType<Thing> type = typeNamed("marked").index(TEXT.ignoringCase());
    return applyInNewStore(url, BatchRequest.builder().write(type, thing).build(), marks);
  }

  private static Load.Sample writeTypes(String url, int count) throws Exception {
    List<ResourceType<Thing>> types =
        IntStream.range(0, count).mapToObj(i -> typeNamed("t" + i).index(TEXT).index(N)).toList();
    BatchRequest.Builder batch = BatchRequest.builder();
    for (int i = 0; i < WRITES; i++) {
      batch.write(types.get(i % count), new Thing("r" + i, "text " + i, i));
    }
    return applyInNewStore(url, batch.build(), WRITES);
  }

  private static Load.Sample applyInNewStore(String url, BatchRequest batch, int units)
      throws Exception {
    try (MyClient client = connect(url, UUID.randomUUID().toString())) {
      return Load.times(1, 1, units, () -> client.apply(batch));
    }
  }

  private static void writeFamily(String url, int children) {
    BatchRequest.Builder batch = BatchRequest.builder().write(PARENT, new Thing("p", "", 0));
    IntStream.range(0, children).forEach(i -> batch.write(CHILD, new Thing("c" + i, "p", i)));
    try (MyClient client = connect(url, "family")) {
      client.apply(batch.build());
    }
  }

  private static Load.Sample deleteParent(String url, int children) throws Exception {
    try (MyClient client = connect(url, "family")) {
      return Load.times(
          1,
          1,
          children,
          () -> {
            try {
              client.delete(PARENT, "p");
              throw new IllegalStateException("A parent was deleted before its children.");
            } catch (BatchRejectedException e) {
              Sides.check("the violations", children, e.violationCount());
            }
          });
    }
  }

  private static MyClient connect(String url, String store) {
    return MyClientProvider.at(url).store(store).timeout(Duration.ofMinutes(5)).createClient();
  }

  private static ResourceType<Thing> typeNamed(String name) {
    return ResourceType.of(name, Thing.class, Thing::id);
  }
}

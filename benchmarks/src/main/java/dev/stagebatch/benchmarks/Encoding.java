package dev.stagebatch.benchmarks;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.benchmarks.Report.Target;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** The default codec alone, beside that of an earlier release. */
final class Encoding {
  private static final int VALUES = 1000;
  private static final Duration ROUND = Duration.ofMillis(100);
  private static final String TODAY = "this version";
  private static final String RELEASE = "the release";

  private Encoding() {}

  record Order(Item head, List<Item> lines) {}

  /** Encodes a thousand values. Each side loads it with its own SDK, Jackson and JIT profiles. */
  public static final class Work implements Callable<Long> {
    private final Callable<Long> work;

    public Work(boolean nested) {
      work =
          nested
              ? encoding(
                  JsonCodec.of(new TypeReference<Order>() {}),
                  Stream.generate(Item::order)
                      .map(items -> new Order(items.get(0), items.subList(1, items.size()))))
              : encoding(
                  JsonCodec.of(new TypeReference<Item>() {}), Item.shuffled(VALUES).stream());
    }

    @Override
    public Long call() throws Exception {
      return work.call();
    }

    private static <T> Callable<Long> encoding(JsonCodec<T> codec, Stream<T> source) {
      List<T> values = source.limit(VALUES).toList();
      return () -> values.stream().mapToLong(value -> codec.encode(value).length()).sum();
    }
  }

  static void run(Path releaseJar, Plan plan, Report report) throws Exception {
    for (boolean nested : List.of(false, true)) {
      try (URLClassLoader today = loader(List.of());
          URLClassLoader release = loader(List.of(releaseJar))) {
        Map<String, Callable<?>> sides = new LinkedHashMap<>();
        sides.put(TODAY, work(today, nested));
        sides.put(RELEASE, work(release, nested));
        int rounds = (int) plan.round().multipliedBy(plan.rounds()).dividedBy(ROUND);
        Series.interleave(rounds, sides, Encoding::round); // warms up
        report.add(
            nested ? "encoding an order with 9 lines" : "encoding a flat record",
            Series.interleave(rounds, sides, Encoding::round),
            List.of(new Target(TODAY, RELEASE, 0.953)));
      }
    }
  }

  private static Load.Sample round(Callable<?> side) throws Exception {
    long end = System.nanoTime() + ROUND.toNanos();
    return Load.run(1, VALUES, () -> System.nanoTime() - end < 0, side::call);
  }

  private static Callable<?> work(ClassLoader loader, boolean nested) throws Exception {
    return (Callable<?>)
        loader.loadClass(Work.class.getName()).getConstructor(boolean.class).newInstance(nested);
  }

  private static URLClassLoader loader(List<Path> first) throws Exception {
    List<URL> path = new ArrayList<>();
    for (Path jar : first) {
      path.add(jar.toRealPath().toUri().toURL());
    }
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      path.add(Path.of(entry).toUri().toURL());
    }
    return new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
  }
}

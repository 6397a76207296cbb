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
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** The default codec alone, beside that of an earlier release. */
final class Encoding {
  /** Few enough to stay in the cache, or their place in memory would decide the result. */
  private static final int VALUES = 20;

  private static final Duration ROUND = Duration.ofMillis(50);
  private static final int COPIES = 6;
  private static final String TODAY = "this version";
  private static final String RELEASE = "the release";

  private Encoding() {}

  record Order(Item head, List<Item> lines) {}

  /**
   * Encodes or decodes its values. Each side loads it with its own SDK, Jackson and JIT profiles.
   */
  public static final class Work implements Callable<Long> {
    private final Callable<Long> work;

    public Work(boolean nested, boolean decodes) {
      work =
          nested
              ? work(
                  JsonCodec.of(new TypeReference<Order>() {}),
                  Stream.generate(Item::order)
                      .map(items -> new Order(items.get(0), items.subList(1, items.size()))),
                  decodes)
              : work(
                  JsonCodec.of(new TypeReference<Item>() {}),
                  Item.shuffled(VALUES).stream(),
                  decodes);
    }

    @Override
    public Long call() throws Exception {
      return work.call();
    }

    private static <T> Callable<Long> work(JsonCodec<T> codec, Stream<T> source, boolean decodes) {
      List<T> values = source.limit(VALUES).toList();
      List<String> texts = values.stream().map(codec::encode).toList();
      return decodes
          ? () -> (long) texts.stream().map(codec::decode).toList().size()
          : () -> values.stream().mapToLong(value -> codec.encode(value).length()).sum();
    }
  }

  static void run(Path releaseJar, Sizes sizes, Report report) throws Exception {
    for (boolean decodes : List.of(false, true)) {
      for (boolean nested : List.of(false, true)) {
        Map<String, Callable<?>> sides = new LinkedHashMap<>();
        sides.put(TODAY, side(List.of(), nested, decodes));
        sides.put(RELEASE, side(List.of(releaseJar), nested, decodes));
        int rounds = (int) sizes.round().multipliedBy(2L * sizes.rounds()).dividedBy(ROUND);
        Series.interleave(rounds, sides, Encoding::round); // warms up
        report.add(
            (decodes ? "decoding " : "encoding ")
                + (nested ? "an order with 9 lines" : "a flat record"),
            Series.interleave(rounds, sides, Encoding::round),
            List.of(new Target(TODAY, RELEASE, 0.953)));
      }
    }
  }

  private static Load.Sample round(Callable<?> side) throws Exception {
    long end = System.nanoTime() + ROUND.toNanos();
    return Load.run(1, VALUES, () -> System.nanoTime() - end < 0, side::call);
  }

  /** The JIT compiles each copy a little differently, so several take turns. */
  private static Callable<?> side(List<Path> first, boolean nested, boolean decodes)
      throws Exception {
    List<Callable<?>> copies = new ArrayList<>();
    for (int i = 0; i < COPIES; i++) {
      Class<?> work = loader(first).loadClass(Work.class.getName());
      copies.add(
          (Callable<?>)
              work.getConstructor(boolean.class, boolean.class).newInstance(nested, decodes));
    }
    return () -> {
      Collections.rotate(copies, 1);
      return copies.get(0).call();
    };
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

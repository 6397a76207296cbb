package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.benchmarks.Report.Target;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;

/**
 * The rows about the import command: the same records as CSV and as operations, with 256 MB of heap
 * on both sides.
 */
final class Imports {
  private static final String CSV = "CSV";
  private static final String NATIVE = "operations";
  private static final int ROUNDS = 4;

  private Imports() {}

  static void run(Systems systems, Path jar, Sizes sizes, Report report) throws Exception {
    Path csv = systems.file("order.csv");
    Path operations = systems.file("order.jsonl");
    write(Files.newBufferedWriter(csv), operations, sizes.bulk());
    Map<String, List<String>> sides = new TreeMap<>();
    sides.put(
        CSV,
        List.of(
            csv.toString(), "--key=id", "--ref=follows=order", "--number=total", "--boolean=paid"));
    sides.put(NATIVE, List.of(operations.toString()));
    report.add(
        String.format(Locale.ROOT, "import of %,d records, SQLite", sizes.bulk()),
        Series.interleave(
            ROUNDS,
            sides,
            arguments -> {
              Systems.Server server = systems.serve(Systems.Database.SQLITE);
              Load.Sample sample =
                  Load.times(
                      1,
                      1,
                      sizes.bulk(),
                      () -> importInto(server.url(), jar, arguments, sizes.bulk()));
              systems.stop(server);
              return sample;
            }),
        List.of(new Target(CSV, NATIVE, 0.8)));
  }

  /** The command streams its file, so it can send a batch that no builder could hold. */
  static void growth(
      Systems systems, Path jar, List<Systems.Database> databases, Sizes sizes, Report report)
      throws Exception {
    Map<Integer, Path> files = new TreeMap<>();
    for (int records : List.of(sizes.bulk() / 10, sizes.bulk(), sizes.bulk() * 10)) {
      files.put(records, systems.file(records + ".jsonl"));
      write(Writer.nullWriter(), systems.file(records + ".jsonl"), records);
    }
    for (Systems.Database database : databases) {
      List<String> times = new ArrayList<>();
      for (Map.Entry<Integer, Path> file : files.entrySet()) {
        Systems.Server server = systems.serve(database);
        Load.Sample sample =
            Load.times(
                1,
                1,
                1,
                () ->
                    importInto(
                        server.url(), jar, List.of(file.getValue().toString()), file.getKey()));
        systems.stop(server);
        times.add(
            String.format(
                Locale.ROOT, "%,d operations in %.1f s", file.getKey(), 1 / sample.rate()));
      }
      report.note(database.title + " imported " + String.join("; ", times) + ".");
    }
  }

  private static void importInto(String url, Path jar, List<String> arguments, int records)
      throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Systems.JAVA,
                "-Xmx256m",
                "-jar",
                jar.toString(),
                "import",
                "--url",
                url,
                "--timeout=5m"));
    command.addAll(arguments);
    String output =
        new String(
            new ProcessBuilder(command)
                .redirectErrorStream(true)
                .start()
                .getInputStream()
                .readAllBytes(),
            UTF_8);
    if (!output.contains(String.format(Locale.ROOT, ": %,d created", records))) {
      throw new IOException("The import failed: " + output);
    }
  }

  /** The ids are random, and each record refers to the one before. */
  private static void write(Writer csv, Path operationsFile, int count) throws IOException {
    Random random = new Random(17);
    try (csv;
        BufferedWriter operations = Files.newBufferedWriter(operationsFile)) {
      csv.write("id,follows,name,placed,total,paid\n");
      String id = new UUID(random.nextLong(), random.nextLong()).toString();
      String follows = id;
      for (int i = 0; i < count; i++) {
        String name = "Lovelace, Ada " + i;
        Instant placed = Instant.ofEpochSecond(1_700_000_000L + i);
        BigDecimal total = BigDecimal.valueOf(random.nextInt(1_000_000), 2);
        boolean paid = random.nextBoolean();
        csv.write("%s,%s,\"%s\",%s,%s,%s\n".formatted(id, follows, name, placed, total, paid));
        operations.write(
            """
            {"type":"order","id":"%s","value":{"id":"%s","follows":"%s","name":"%s","placed":"%s","total":%s,"paid":%s},"refs":[{"type":"order","id":"%s"}]}
            """
                .formatted(id, id, follows, name, placed, total, paid, follows));
        follows = id;
        id = new UUID(random.nextLong(), random.nextLong()).toString();
      }
    }
  }
}

package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.delete;
import static dev.stagebatch.database.rocks.Entries.put;
import static dev.stagebatch.internal.common.Limits.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** A process that holds a directory until it is killed. */
final class RocksProcess implements AutoCloseable {
  private final Process process;
  final String said;

  /** Starts it, and waits until it has done the job. */
  RocksProcess(String job, Path directory, Path temporary, String... launcher) throws IOException {
    List<String> command = new ArrayList<>(List.of(launcher));
    command.addAll(
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "--enable-native-access=ALL-UNNAMED",
            "-Xmx128m",
            "-XX:TieredStopAtLevel=1",
            "-Djava.io.tmpdir=" + temporary,
            "-cp",
            System.getProperty("java.class.path"),
            RocksProcess.class.getName(),
            job,
            directory.toString()));
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    List<String> lines = new ArrayList<>();
    said =
        process
            .inputReader(UTF_8)
            .lines()
            .filter(line -> lines.add(line) && line.startsWith("> "))
            .findFirst()
            .map(line -> line.substring(2))
            .orElseGet(() -> String.join("\n", lines));
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  public static void main(String[] args) throws IOException {
    Path directory = Path.of(args[1]);
    System.out.println(
        "> "
            + switch (args[0]) {
              case "read" -> Entries.all(RocksStorage.openToRead(directory));
              case "ingest" ->
                  ingestBetweenSmallCommits(RocksStorage.open(directory, Entries.TINY));
              case "overflow" -> passTheFileSizeLimit(RocksStorage.open(directory));
              case "gigabytes" -> writeGigabytes(RocksStorage.open(directory));
              default -> throw new IllegalArgumentException(args[0]);
            });
    System.in.readAllBytes(); // ends with the test's JVM at the latest
  }

  private static String ingestBetweenSmallCommits(Storage storage) {
    commit(storage, put("a", "logged"));
    commit(storage, put("b", "logged"));
    commit(storage, put("a", "ingested"), delete("b"), put("c", "ingested"));
    commit(storage, put("c", "logged later"));
    commit(storage, put("x", "ingested apart"), put("y", "ingested apart"));
    commit(storage, put("y", "logged later"));
    Entries.write(
        storage,
        "s",
        writer -> {
          writer.write(List.of(put("a", "uncommitted")));
          writer.write(List.of(put("z", "uncommitted")));
          System.out.println("> spilled");
          await().forever().until(() -> System.in.read() < 0);
          System.exit(1);
        });
    return "committed";
  }

  private static String passTheFileSizeLimit(Storage storage) {
    commit(storage, put("a", "1"));
    List<Object> seen = new ArrayList<>();
    for (Edit edit :
        List.of(new Edit(Entries.bytes("big"), new byte[30 * MIB], false), put("b", "2"))) {
      try {
        commit(storage, edit);
      } catch (ProblemException e) {
        seen.add(e.problem().code());
      }
    }
    return seen + " " + storage.health() + " " + Entries.all(storage);
  }

  private static long writeGigabytes(Storage storage) {
    Random random = new Random(1);
    Entries.write(
        storage,
        "s",
        writer -> {
          for (int call = 0; call < 1000; call++) {
            List<Edit> edits = new ArrayList<>();
            for (long i = 0; i < 10_000; i++) {
              byte[] value = new byte[call % 200 == 0 && i == 0 ? 30 * MIB : 250];
              value[0] = (byte) random.nextInt();
              edits.add(
                  new Edit(
                      ByteBuffer.allocate(9).put((byte) 1).putLong(i * 1000 + call).array(),
                      value,
                      false));
            }
            writer.write(edits);
          }
        });
    return storage.read(snapshot -> snapshot.count(KeyRange.ALL));
  }
}

package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.Verification;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A million changes, while the server and the commands each have 256 MB. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class LargeRestoreTest {
  private static final int CHANGES = 1_000_000;
  private static final List<String> SMALL_HEAP = List.of("-Xmx256m");

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource
  void takesBackThreeBatches(DatabaseKind kind) throws Exception {
    String database = kind.create(folder);
    int tenth = CHANGES / 10;
    try (ServerProcess server = ServerProcess.start(SMALL_HEAP, "--db", database)) {
      String good =
          apply(server, 0, 6 * tenth, "write").replaceFirst("(?s).*version (\\d+) .*", "$1");
      Path original = command(server, "export");
      apply(server, 0, 4 * tenth, "write");
      apply(server, 3 * tenth, 6 * tenth, "delete");
      apply(server, 5 * tenth, 8 * tenth, "create");
      Path past = command(server, "export", "--at", good);

      long start = System.nanoTime();
      assertThat(command(server, "restore", "--to", good, "--yes"))
          .content()
          .contains(
              String.format(
                  Locale.ROOT, "%,d created, %,d updated, %1$,d deleted", 2 * tenth, 4 * tenth));
      System.out.printf(
          "%s, restore: %d s%n", kind, TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start));

      assertThat(Files.mismatch(past, original)).isEqualTo(-1);
      assertThat(Files.mismatch(command(server, "export"), past)).isEqualTo(-1);
    }
    assertThat(Verification.of(database).exitCode()).isZero();
  }

  private String apply(ServerProcess server, int from, int to, String verb) throws IOException {
    Path file = Files.createTempFile(folder, verb, ".jsonl");
    String value =
        verb.equals("delete")
            ? ""
            : ",\"value\":{\"from\":\"%s\",\"notes\":\"%s\"}"
                .formatted(file.getFileName(), "n".repeat(150));
    Stream<String> lines =
        IntStream.range(from, to)
            .mapToObj(
                id ->
                    "{\"op\":\"%s\",\"type\":\"t%d\",\"id\":\"%d\"%s}"
                        .formatted(verb, id % 3, id, value));
    Files.write(file, lines.toList());
    Run run = Run.at(server.url()).importing(file.toString());
    assertThat(run.exitCode()).as(run.err()).isZero();
    return run.out();
  }

  private Path command(ServerProcess server, String... arguments) throws Exception {
    Path output = Files.createTempFile(folder, arguments[0], ".out");
    ProcessBuilder command = ServerProcess.command(SMALL_HEAP, arguments);
    command.environment().put("STAGEBATCH_URL", server.url());
    Process process =
        command
            .redirectOutput(output.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    assertThat(process.waitFor()).isZero();
    return output;
  }
}

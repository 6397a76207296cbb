package dev.stagebatch.server.cli;

import static dev.stagebatch.internal.common.Limits.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.RawHttp;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(OS.WINDOWS)
class ServeProcessTest {
  private static final List<String> QUICK_START = List.of("-XX:TieredStopAtLevel=1");
  private static final String S = "/v1/stores/s/";

  @TempDir Path directory;

  @Test
  void sigtermFinishesAnUploadAndEndsALongPoll() throws IOException {
    String batch = Http.write("a", 1);
    try (ServerProcess server = ServerProcess.start(QUICK_START, "--db=" + database());
        RawHttp upload = new RawHttp(server.port());
        RawHttp poll = new RawHttp(server.port())) {
      Http http = new Http(server.url());
      http.send("PUT", S + "batches/staged/parts/1", batch);
      poll.request("GET", S + "batches/staged?waitMillis=20000", "");
      await().until(() -> !http.get("/metrics").body().contains("\"long-polls\"} 0.0\n"));
      upload.head("PUT", S + "batches/a", batch.length(), "Expect: 100-continue").reply();

      server.terminate();

      assertThat(poll.reply()).contains("\"NEW\"");
      assertThat(http.get("/health").status()).isEqualTo(503);
      assertThat(upload.send(batch).reply()).contains("COMPLETED");
    }
    try (StoreServer again = StoreServer.builder().database(database()).port(0).start()) {
      assertThat(new Http(again.url()).get(S + "export").body()).hasLineCount(1);
    }
  }

  @Test
  void aFullDiskIsAClearErrorWithNothingHalfWritten() {
    ProcessBuilder serve =
        ServerProcess.command(QUICK_START, "serve", "--port=0", "--db=" + database());
    // No file may pass 3 MiB, which leaves room for SQLite's native library.
    serve.command().addAll(0, List.of("bash", "-c", "ulimit -f 3072 && exec \"$@\"", "bash"));
    String tooMuch =
        IntStream.range(0, 50)
            .mapToObj(
                i ->
                    "{\"type\":\"t\",\"id\":%s,\"value\":\"%s\"}"
                        .formatted(i, "x".repeat(MIB / 10)))
            .collect(Collectors.joining(",", "{\"operations\":[", "]}"));

    try (ServerProcess server = ServerProcess.start(serve)) {
      Http http = new Http(server.url());
      assertThat(http.send("PUT", S + "batches/a", Http.write("a", 1)).status()).isEqualTo(200);
      for (String path : List.of("batches/big", "batches/staged/parts/1")) {
        Http.Answer full = http.send("PUT", S + path, tooMuch);
        assertThat(full.summary()).isEqualTo("507 storage-full");
        assertThat(full.body()).contains("disk is full");
      }
      assertThat(http.get(S + "export").body()).hasLineCount(1);
      assertThat(http.send("PUT", S + "batches/b", Http.write("b", 1)).status()).isEqualTo(200);
      server.kill();
    }
    try (StoreServer roomy = StoreServer.builder().database(database()).port(0).start()) {
      Http http = new Http(roomy.url());
      assertThat(http.get(S + "export").body()).hasLineCount(2);
      assertThat(http.get(S + "batches/staged").status()).isEqualTo(404);
      assertThat(http.send("PUT", S + "batches/big", tooMuch).json().at("/counts/CREATED").asInt())
          .isEqualTo(50);
    }
  }

  @Test
  void aTemporaryDirectoryThatSqliteCannotUseIsNamed() {
    Path missing = directory.resolve("missing"); // permissions would not stop root
    List<String> jvm = List.of(QUICK_START.get(0), "-Djava.io.tmpdir=" + missing);

    assertThatThrownBy(() -> ServerProcess.start(jvm, "--db=" + database()).close())
        .hasMessageContainingAll("unpacked into " + missing, "-Djava.io.tmpdir=");
  }

  @Test
  void aTemporaryDirectoryThatCannotHoldALargeBatchIsNamed() {
    Path missing = directory.resolve("missing");
    List<String> jvm =
        List.of(
            QUICK_START.get(0),
            "-Xmx128m", // so that 4 MiB do not sort in memory
            "-Djava.io.tmpdir=" + missing,
            "-Dorg.sqlite.tmpdir=" + directory);

    try (ServerProcess server = ServerProcess.start(jvm, "--db=" + database())) {
      Http.Answer refused =
          new Http(server.url()).send("PUT", S + "batches/a", Http.write("a", 5 * MIB));

      assertThat(refused.summary()).isEqualTo("507 storage-full");
      assertThat(refused.body()).contains(missing.toString(), "writable");
    }
  }

  private Path database() {
    return directory.resolve("db");
  }
}

package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.server.StoreServer;
import java.io.File;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What only a real process shows: its locale and its standard streams. */
@Timeout(value = 2, unit = TimeUnit.MINUTES)
class ProcessTest {
  private static final String LINE = "{\"type\":\"t\",\"id\":\"ü\",\"value\":\"😀\"}\n";

  private static StoreServer server;

  @BeforeAll
  static void start(@TempDir Path folder) {
    server = StoreServer.builder().database(folder.resolve("store.db")).port(0).start();
    Run.at(server.url()).in(LINE).importing("-");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void anExportIsUtf8InAnAsciiLocale() throws Exception {
    Process export = command("export").redirectErrorStream(true).start();

    assertThat(export.getInputStream()).hasBinaryContent(LINE.getBytes(UTF_8));
    assertThat(export.waitFor()).isZero();
  }

  @Test
  void aPipeWithANameIsReadAndTheReportIsUtf8WithNoProgressBar() throws Exception {
    assumeTrue(new File("/dev/stdin").exists());
    Process imported = command("import", "/dev/stdin").redirectErrorStream(true).start();
    try (OutputStream pipe = imported.getOutputStream()) {
      pipe.write(LINE.replace("{", "{\"op\":\"create\",").getBytes(UTF_8));
    }

    assertThat(new String(imported.getInputStream().readAllBytes(), UTF_8))
        .startsWith("The import was rejected")
        .contains("line 1: t/ü already exists");
    assertThat(imported.waitFor()).isOne();
  }

  @Test
  void anExportIntoAClosedPipeFails() throws Exception {
    Process export = command("export").start();
    export.getInputStream().close();

    assertThat(new String(export.getErrorStream().readAllBytes(), UTF_8)).contains("incomplete");
    assertThat(export.waitFor()).isEqualTo(2);
  }

  private static ProcessBuilder command(String... args) {
    ProcessBuilder command = ServerProcess.command(List.of("-XX:TieredStopAtLevel=1"), args);
    command.environment().remove("STAGEBATCH_LOG_LEVEL"); // so that it starts as it does for users
    command.environment().put("LC_ALL", "C");
    command.environment().put("STAGEBATCH_URL", server.url());
    return command;
  }
}

package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a store of its own on a real server, and a folder for its files. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class OnAServer {
  StoreServer server;
  String store;
  Path folder;

  @BeforeAll
  void start(@TempDir Path data) {
    server = StoreServer.builder().database(data.resolve("store.db")).port(0).start();
  }

  @BeforeEach
  void nameAStore(@TempDir Path files) {
    store = UUID.randomUUID().toString();
    folder = files;
  }

  @AfterAll
  void stop() {
    server.close();
  }

  Run.Builder run() {
    return Run.at(server.url()).store(store);
  }

  MyClient connect() {
    return MyClientProvider.at(server.url()).store(store).createClient();
  }

  String exported() {
    Run export = run().exporting();
    assertThat(export.exitCode()).as(export.err()).isZero();
    return export.out();
  }

  /** Imports operations, which may use ' for ", and returns the batch's id. */
  String load(String... lines) {
    Run run = run().in(String.join("\n", lines).replace('\'', '"')).importing("-");
    assertThat(run.exitCode()).as(run.err()).isZero();
    return batchIdIn(run);
  }

  static String batchIdIn(Run run) {
    return run.out().replaceFirst("(?s).*The batch's id is (\\S+).*", "$1");
  }
}

package dev.stagebatch.spring;

import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * One real server for all tests, which keep apart by using a store each. The build runs the tests
 * twice. The second time, each application embeds the store, on the server's PostgreSQL database.
 */
final class TestServer {
  static final boolean EMBEDDED = Boolean.getBoolean("stagebatch.embedded");

  /** The tag of tests that the second run leaves out. */
  static final String NEEDS_HTTP = "needs-http";

  /** The property that tells an application where its store is. */
  static final String PROPERTY = EMBEDDED ? "stagebatch.database" : "stagebatch.url";

  private static final String DATABASE = EMBEDDED ? TestPostgres.newDatabase() : sqliteFile();
  private static final StoreServer SERVER = start();

  private TestServer() {}

  static String url() {
    return SERVER.url();
  }

  static MyClientProvider store(String name) {
    return MyClientProvider.at(url()).store(name);
  }

  static String propertyValue() {
    return EMBEDDED ? DATABASE : url();
  }

  private static StoreServer start() {
    StoreServer server = StoreServer.builder().database(DATABASE).port(0).start();
    Runtime.getRuntime().addShutdownHook(new Thread(server::close));
    return server;
  }

  private static String sqliteFile() {
    try {
      return Files.createTempDirectory(Path.of("target"), "store").resolve("test.db").toString();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** One real server on SQLite for all tests, which keep apart by using a store each. */
final class TestServer {
  private static final StoreServer SERVER = start();

  private TestServer() {}

  static String url() {
    return SERVER.url();
  }

  static MyClientProvider store(String name) {
    return MyClientProvider.at(url()).store(name);
  }

  private static StoreServer start() {
    try {
      Path directory = Files.createTempDirectory(Path.of("target"), "store");
      StoreServer server =
          StoreServer.builder().database(directory.resolve("test.db")).port(0).start();
      Runtime.getRuntime().addShutdownHook(new Thread(server::close));
      return server;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

package dev.stagebatch.contract.support;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.testkit.MockStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.support.TypeBasedParameterResolver;

/**
 * The servers and embedded stores that the tests in one JVM share. Each starts when first needed;
 * JUnit closes them.
 */
public final class Servers implements AutoCloseable {
  private final Path directory;
  private final Map<Backend, String> databases = new EnumMap<>(Backend.class);
  private final Map<String, String> urls = new HashMap<>();
  private final Map<Backend, EmbeddedStore> embedded = new EnumMap<>(Backend.class);
  private final List<Runnable> closers = new ArrayList<>();

  public static final class Resolver extends TypeBasedParameterResolver<Servers> {
    @Override
    public Servers resolveParameter(ParameterContext parameter, ExtensionContext context) {
      return context
          .getStore(ExtensionContext.StoreScope.LAUNCHER_SESSION, ExtensionContext.Namespace.GLOBAL)
          .computeIfAbsent(Servers.class, unused -> new Servers(), Servers.class);
    }
  }

  private Servers() {
    try {
      directory = Files.createTempDirectory("stagebatch-contract");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public synchronized String url(Backend backend, int node) {
    return urls.computeIfAbsent(backend + " " + node, unused -> start(backend));
  }

  public synchronized EmbeddedStore embedded(Backend backend) {
    return embedded.computeIfAbsent(backend, this::embed);
  }

  private EmbeddedStore embed(Backend backend) {
    EmbeddedStore store =
        EmbeddedStore.open(
            backend == Backend.POSTGRESQL
                ? databases.computeIfAbsent(backend, unused -> newPostgresDatabase())
                : newDatabase(backend, directory) + "-embedded");
    closers.add(store::close);
    return store;
  }

  private String start(Backend backend) {
    if (backend == Backend.MEMORY) {
      MockStore mock = MockStore.start();
      closers.add(mock::close);
      return mock.url();
    }
    String database = databases.computeIfAbsent(backend, unused -> newDatabase(backend, directory));
    StoreServer server = StoreServer.builder().database(database).port(0).start();
    closers.add(server::close);
    return server.url();
  }

  public static String newDatabase(Backend backend, Path directory) {
    skipIfInMemoryOnly();
    return switch (backend) {
      case SQLITE -> directory.resolve("contract.db").toString();
      case ROCKSDB -> "rocksdb:" + directory.resolve("contract");
      default -> TestPostgres.newDatabase();
    };
  }

  public static String newPostgresDatabase() {
    skipIfInMemoryOnly();
    return TestPostgres.newDatabase();
  }

  private static void skipIfInMemoryOnly() {
    assumeFalse(Boolean.getBoolean("stagebatch.inMemory"), "It needs a database.");
  }

  @Override
  public void close() throws IOException {
    closers.forEach(Runnable::run);
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}

package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.ServerProcess;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.RocksDB;

class OptionalDependencyTest {
  @TempDir Path directory;

  @Test
  void sqliteNeedsNoRocksDb() {
    try (ServerProcess server = ServerProcess.start(serveWithoutRocksDb(directory + "/db"))) {
      assertThat(new Http(server.url()).get("/health").status()).isEqualTo(200);
    }
  }

  @Test
  void theDependencyToAddIsNamedWithTheVersionThatIsTested() {
    RocksDB.loadLibrary();

    assertThatThrownBy(
            () -> ServerProcess.start(serveWithoutRocksDb("rocksdb:" + directory)).close())
        .hasMessageContaining("org.rocksdb:rocksdbjni:" + RocksDB.rocksdbVersion());
    assertThat(directory).isEmptyDirectory();
  }

  private static ProcessBuilder serveWithoutRocksDb(String database) {
    ProcessBuilder serve =
        ServerProcess.command(
            List.of("-XX:TieredStopAtLevel=1"), "serve", "--port=0", "--db=" + database);
    int classPath = serve.command().indexOf("-cp") + 1;
    serve.command().set(classPath, serve.command().get(classPath).replace("rocksdbjni", "absent"));
    return serve;
  }
}

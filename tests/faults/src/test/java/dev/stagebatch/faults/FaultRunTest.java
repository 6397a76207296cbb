package dev.stagebatch.faults;

import dev.stagebatch.faults.FaultRun.Disaster;
import dev.stagebatch.fixtures.TestPostgres;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Exactly once through lost messages and killed processes. {@code -Dstagebatch.long} for more. */
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class FaultRunTest {
  private static final int KILLS = FaultRun.FULL ? 10 : 1;

  @TempDir Path directory;

  @Test
  void onSqliteWhileTheServerIsKilled() throws Exception {
    try (Nodes nodes = new Nodes(1, directory.resolve("bank.db").toString())) {
      run("SQLite", nodes, kills(nodes, KILLS));
    }
  }

  @Test
  void onRocksDbWhileTheServerIsKilled() throws Exception {
    try (Nodes nodes = new Nodes(1, "rocksdb:" + directory.resolve("bank"))) {
      run("RocksDB", nodes, kills(nodes, KILLS));
    }
  }

  @Test
  void onThreePostgresNodesWhileTheyAreKilled() throws Exception {
    try (Nodes nodes = new Nodes(3, TestPostgres.newDatabase())) {
      FaultRun.runFollowed("three nodes", nodes, kills(nodes, KILLS));
    }
  }

  @Test
  void whileThePrimaryIsKilledAndItsStandbyPromoted() throws Exception {
    try (DurablePostgres primary = new DurablePostgres(directory.resolve("primary"));
        DurablePostgres standby = primary.startSynchronousStandby(directory.resolve("standby"));
        Nodes nodes = new Nodes(FaultRun.FULL ? 3 : 1, DurablePostgres.jdbcUrl(primary, standby))) {
      List<Disaster> disasters = kills(nodes, KILLS - 1);
      disasters.add(
          KILLS / 2,
          () -> {
            primary.kill();
            standby.promote();
          });
      run("a failover", nodes, disasters);
    }
  }

  /** The followers' processes take seconds to start, so the short run has them only once. */
  private static void run(String name, Nodes nodes, List<Disaster> disasters) throws Exception {
    if (FaultRun.FULL) {
      FaultRun.runFollowed(name, nodes, disasters);
    } else {
      FaultRun.run(name, nodes, disasters);
    }
  }

  private static List<Disaster> kills(Nodes nodes, int count) {
    return new ArrayList<>(Collections.<Disaster>nCopies(count, nodes::killAndRestartOne));
  }
}

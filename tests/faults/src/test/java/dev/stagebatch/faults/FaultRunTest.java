package dev.stagebatch.faults;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.faults.FaultRun.Disaster;
import dev.stagebatch.fixtures.TestPostgres;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Exactly once through lost messages and killed processes. {@code -Dstagebatch.long} for more. */
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class FaultRunTest {
  private static final int KILLS = FaultRun.FULL ? 10 : 1;

  private static final int TRANSFERS = FaultRun.FULL ? 2000 : 100;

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
      FaultRun.runFollowed("three nodes", nodes, kills(nodes, KILLS), TRANSFERS);
    }
  }

  @Test
  void onThreeEmbeddedStoresAndAServerWhileTheyAreKilled() throws Exception {
    FaultRun.runEmbedded(TestPostgres.newDatabase(), 2 * KILLS, 4 * TRANSFERS);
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

  @Test
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void aHundredThousandTransfersWhilePatroniFailsOver() throws Exception {
    assumeTrue(Patroni.isInstalled(), "It needs Debian's patroni, etcd-server and postgresql.");
    try (Patroni cluster = new Patroni(directory)) {
      cluster.start();
      try (Nodes nodes = new Nodes(3, cluster.jdbcUrl())) {
        List<Disaster> disasters = kills(nodes, 9);
        IntStream.of(2, 6, 10).forEach(place -> disasters.add(place, cluster::failOver));
        FaultRun.runFollowed("Patroni", nodes, disasters, 100_000);
      }
    }
  }

  /** The followers' processes take seconds to start, so the short run has them only once. */
  private static void run(String name, Nodes nodes, List<Disaster> disasters) throws Exception {
    if (FaultRun.FULL) {
      FaultRun.runFollowed(name, nodes, disasters, TRANSFERS);
    } else {
      FaultRun.run(name, nodes, disasters, TRANSFERS);
    }
  }

  private static List<Disaster> kills(Nodes nodes, int count) {
    return new ArrayList<>(Collections.<Disaster>nCopies(count, nodes::killAndRestartOne));
  }
}

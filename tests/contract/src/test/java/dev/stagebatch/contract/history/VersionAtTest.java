package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.Commit;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.ClockedServer;
import dev.stagebatch.contract.support.Deployment;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Finding a version by its time, when clocks jump and the history expires. */
class VersionAtTest {
  private ClockedServer server;
  private MyClient client;

  @BeforeEach
  void start(@TempDir Path directory) {
    server = new ClockedServer(Deployment.Backend.MEMORY, directory);
    client = server.connect();
  }

  @AfterEach
  void stop() {
    client.close();
    server.close();
  }

  @Test
  void itIsTheLastCommitAtOrBeforeTheTimeEvenIfAClockJumps() {
    Random random = new Random(1);
    for (int i = 0; i < 1500; i++) {
      int jump = random.nextInt(20) == 0 ? 10 : 0;
      server.skipMinutes(jump + (i % 50 == 0 ? 1 : 0));
      client.write(ITEM, item("a", i));
      server.skipMinutes(-jump);
    }
    List<Commit> commits = client.history().after(0).toList();

    for (int i = 0; i < commits.size(); i += 13) {
      Instant time = commits.get(i).time();
      assertThat(client.history().versionAt(time))
          .isEqualTo(
              commits.stream()
                  .filter(commit -> !commit.time().isAfter(time))
                  .mapToLong(Commit::version)
                  .max()
                  .orElseThrow());
    }
  }

  @Test
  void anIdleStoresOldestVersionIsFoundButNoEarlierOne() {
    client.write(ITEM, item("a", 1));
    server.skipMinutes(10);
    client.write(ITEM, item("a", 2));
    Instant second = client.history().after(1).findFirst().orElseThrow().time();
    server.skipMinutes(120);
    server.awaitExpiryThrough(2);
    client.write(ITEM, item("a", 3));

    assertThat(client.history().versionAt(second)).isEqualTo(2);
    assertThatThrownBy(() -> client.history().versionAt(second.minusMillis(1)))
        .isInstanceOf(HistoryExpiredException.class);
    assertThatThrownBy(() -> client.history().revertTo(1))
        .isInstanceOf(HistoryExpiredException.class);
  }
}

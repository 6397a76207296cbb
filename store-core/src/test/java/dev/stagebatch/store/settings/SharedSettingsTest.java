package dev.stagebatch.store.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.ManualClock;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.layout.DatabaseSetting;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.MemoryStorage;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SharedSettingsTest {
  private static final ResourceType<String> WORD =
      ResourceType.of("word", String.class, word -> word);
  private static final Duration MONTH = Duration.ofDays(30);

  private final MemoryStorage storage = new MemoryStorage();
  private final ManualClock clock = new ManualClock();
  private final EngineSettings server = EngineSettings.DEFAULT.withClock(clock);
  private final Engine embedded = started(server.followingTheDatabase());

  @Test
  void aNodeThatIsGivenNoHistoryKeepsWhatALaterNeighbourIsGiven() {
    MyClient client = writeTwice();
    started(server.withHistory(MONTH));

    purgeAfter(Duration.ofDays(29));
    assertThat(client.history().at(1).find(WORD, "a")).isPresent();

    purgeAfter(Duration.ofDays(2));
    assertThatThrownBy(() -> client.history().at(1).find(WORD, "a"))
        .isInstanceOf(ProblemException.class);
  }

  @Test
  void aServerWithoutOptionsKeepsWhatAnEmbeddedStoreWasGiven() {
    MyClient client = writeTwice();
    started(server.followingTheDatabase().withHistory(MONTH));

    clock.skip(Duration.ofDays(29));
    started(server);

    assertThat(client.history().at(1).find(WORD, "a")).isPresent();
  }

  @Test
  void theValueThatWasGivenLastIsRecorded() {
    started(server.withHistory(MONTH).withRetention(MONTH));
    started(server.followingTheDatabase().withHistory(Duration.ofHours(1)));

    assertThat(DatabaseSetting.HISTORY.readFrom(storage)).hasHours(1);
    assertThat(DatabaseSetting.RETENTION.readFrom(storage)).isEqualTo(MONTH);
  }

  @Test
  void aServersDefaultRaisesARecordedValueButNeverLowersOne() {
    started(server.withHistory(Duration.ofHours(1)).withRetention(MONTH));
    started(server);

    assertThat(DatabaseSetting.HISTORY.readFrom(storage)).hasHours(24);
    assertThat(DatabaseSetting.RETENTION.readFrom(storage)).isEqualTo(MONTH);
  }

  @Test
  void nothingIsPurgedWhileTheRecordIsDamagedAndAGivenValueMendsIt() {
    MyClient client = writeTwice();
    storage.write(
        "",
        Deadline.after(MONTH),
        List.of(),
        (writer, values) -> {
          writer.write(List.of(new Edit(DatabaseSetting.HISTORY.key(), new byte[] {'?'}, false)));
          return true;
        });

    purgeAfter(Duration.ofDays(2));
    assertThat(client.history().at(1).find(WORD, "a")).isPresent();

    started(server.withHistory(MONTH));
    assertThat(DatabaseSetting.HISTORY.readFrom(storage)).isEqualTo(MONTH);
  }

  private MyClient writeTwice() {
    MyClient client =
        new StoreClient(embedded.store("s", MONTH), RequestSizeLimit.DEFAULT, MONTH, () -> {});
    client.write(WORD, "a");
    client.delete(WORD, "a");
    return client;
  }

  private void purgeAfter(Duration time) {
    clock.skip(time);
    embedded.step(Scheduler.Job.HOUSEKEEPING);
  }

  private Engine started(EngineSettings settings) {
    Engine engine = Engine.withoutThreads(storage, settings, StoreListener.NONE);
    engine.step(Scheduler.Job.HOUSEKEEPING);
    return engine;
  }
}

package dev.stagebatch.contract.history;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.history.HistoryPruner;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

/** A history of 24 hours, on a server whose clock is wrong at times. */
class WrongClockTest {
  private static final Duration RIGHT = Duration.ZERO;
  private static final Duration AHEAD = Duration.ofDays(365);
  private static final Duration BEHIND = AHEAD.negated();

  private final Storage storage = new MemoryStorage();
  private final String store = "s" + UUID.randomUUID(); // the log speaks of a store only once
  private final Logger logger = (Logger) LoggerFactory.getLogger(HistoryPruner.class);
  private final ListAppender<ILoggingEvent> log = new ListAppender<>();
  private Instant trueTime = Instant.parse("2026-01-01T00:00:00Z");
  private Duration error = RIGHT;
  private Engine engine = start();
  private int commits;

  @BeforeEach
  void listen() {
    log.start();
    logger.setLevel(Level.WARN);
    logger.addAppender(log);
  }

  @AfterEach
  void close() {
    logger.detachAppender(log);
    logger.setLevel(null);
    engine.close();
  }

  @Test
  void aCommitFromTheFutureExpiresWithTheNextOneAndIsLogged() {
    commit(RIGHT, 1);
    passHours(2);
    commit(AHEAD, 1);
    passHours(2);
    commit(RIGHT, 1);

    assertThat(passHours(23)).isEqualTo(1);
    assertThat(passHours(1)).isEqualTo(3);
    assertThat(log.list)
        .singleElement()
        .extracting(ILoggingEvent::getFormattedMessage)
        .asString()
        .contains("Version 2 of store " + store, "2027-01-01T02:00:00Z", "clocks");
  }

  @Test
  void aCommitThatExpiresWhileTheClockIsBehindKeepsItsTimeForVersionAt() {
    Instant committed = trueTime;
    commit(RIGHT, 1);
    error = BEHIND;
    passHours(0);

    assertThat(passHours(24)).isEqualTo(1);
    FeedService feed = engine.store(store, Duration.ofMinutes(1)).feed();
    assertThat(feed.versionAt(committed)).isEqualTo(1);
    assertThatThrownBy(() -> feed.versionAt(committed.minusMillis(1)))
        .hasMessageContaining("does not reach back");
  }

  @Test
  void aStoreWhoseOldestCommitHasLongBeenInTheFutureCatchesUpAtOnce() {
    commit(AHEAD, 1);
    commit(RIGHT, 20);
    trueTime = trueTime.plus(Duration.ofDays(30));
    commit(RIGHT, 1);

    assertThat(passHours(0)).isEqualTo(21);
  }

  @Test
  void manyCommitsFromTheFutureExpireADayAfterTheyAreNoticedThroughRestarts() {
    commit(AHEAD, 20);
    passHours(0);
    passHours(12);
    commit(AHEAD, 20);
    engine.close();
    engine = start();

    assertThat(passHours(11)).isZero();
    assertThat(passHours(1)).isEqualTo(20);
    assertThat(passHours(23)).isEqualTo(20);
    assertThat(passHours(1)).isEqualTo(40);
  }

  @Test
  void severalRunsOfCommitsFromTheFutureWaitOnlyOnce() {
    commit(AHEAD, 10);
    commit(RIGHT, 12);
    commit(AHEAD, 10);
    passHours(0);

    assertThat(passHours(24)).isEqualTo(32);
  }

  @Test
  void aClockThatGoesBackAndIsPutRightExpiresNothingEarlyAndChangesNoTime() {
    Instant start = trueTime;
    commit(RIGHT, 1);
    error = BEHIND;
    passHours(20);
    commit(BEHIND, 1);
    passHours(1);
    error = RIGHT;

    assertThat(passHours(2)).isZero();
    assertThat(engine.store(store, Duration.ofMinutes(1)).feed().commits(0).commits())
        .map(CommitHeader::time)
        .containsExactly(start, start.plus(Duration.ofHours(20)).plus(BEHIND));
    assertThat(passHours(1)).isEqualTo(1);
    assertThat(passHours(23)).isEqualTo(1);
    assertThat(passHours(1)).isEqualTo(2);
  }

  @Test
  void aClockThatStaysBackStillExpiresAfterADay() {
    commit(RIGHT, 20);
    error = BEHIND;
    passHours(0);

    assertThat(passHours(23)).isZero();
    assertThat(passHours(1)).isEqualTo(20);
  }

  @Test
  void clocksThatDifferBySecondsAreNotLogged() {
    commit(Duration.ofSeconds(20), 1);
    commit(Duration.ofSeconds(-20), 1);
    passHours(0);

    assertThat(passHours(25)).isEqualTo(2);
    assertThat(log.list).isEmpty();
  }

  private Engine start() {
    return Engine.withoutThreads(
        storage,
        EngineSettings.DEFAULT
            .with(Threshold.EXPIRY_STEP_PIECES, 5)
            .with(Threshold.QUEUE_RESCAN_MILLIS, 0)
            .withClock(((InstantSource) () -> trueTime.plus(error)).withZone(ZoneOffset.UTC)),
        StoreListener.NONE);
  }

  private void commit(Duration clockError, int times) {
    Duration usual = error;
    error = clockError;
    for (int i = 0; i < times; i++) {
      ResourceContent content = ResourceContent.of(CompactJson.of("" + ++commits), List.of());
      Op write = new Op.Write(new ResourceKey("t", "r"), content, Op.ANY_VERSION, List.of());
      engine
          .store(store, Duration.ofMinutes(1))
          .batches()
          .commit("b" + commits, new Batch(List.of(write), List.of()));
    }
    error = usual;
  }

  /** Returns the last version that has expired. */
  private long passHours(int hours) {
    trueTime = trueTime.plus(Duration.ofHours(hours));
    for (int i = 0; i < 20; i++) {
      engine.step(Scheduler.Job.HOUSEKEEPING);
    }
    return StoreCounters.of(storage.get(List.of(StoreCounters.key(store))).get(0)).oldestVersion();
  }
}

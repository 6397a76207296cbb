package dev.stagebatch.embedded;

import static dev.stagebatch.embedded.Counter.COUNTER;
import static dev.stagebatch.embedded.Counter.VALUE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.store.layout.DatabaseSetting;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Opening, closing and interrupts. The contract suite holds an embedded store to the rules. */
@Timeout(60)
class EmbeddedStoreTest {
  private static final ResourceType<String> WORD =
      ResourceType.of("word", String.class, word -> word);

  @TempDir Path directory;

  @Test
  void whatItStoresOutlivesIt() {
    String database = DatabaseKind.SQLITE.create(directory);
    // snippet: embedded-store
    try (EmbeddedStore store = EmbeddedStore.open(database)) {
      MyClient client = store.client();
      client.write(WORD, "hello");
    }
    // end snippet
    try (EmbeddedStore again = open()) {
      assertThat(again.client().find(WORD, "hello")).isPresent();
    }
  }

  @Test
  void twoStoresThatCreateOneSqliteFileAtOnceDoNotReportDamage() throws Exception {
    for (int i = 0; i < 40; i++) {
      String file = directory.resolve(i + ".db").toString();
      FutureTask<String> other = new FutureTask<>(() -> resultOfOpening(file));
      new Thread(other).start();

      assertThat(List.of(resultOfOpening(file), other.get()))
          .allMatch(result -> result.equals("opened") || result.contains("Another process"));
    }
  }

  private static String resultOfOpening(String database) {
    try {
      EmbeddedStore.open(database).close();
      return "opened";
    } catch (IllegalStateException e) {
      return e.getMessage();
    }
  }

  @ParameterizedTest
  @EnumSource
  void closingAmidWritesAndInterruptsKeepsExactlyWhatWasAcknowledged(DatabaseKind kind)
      throws Exception {
    String database = kind.create(directory);
    AtomicLong acknowledged = new AtomicLong();
    List<FutureTask<Void>> writers = new ArrayList<>();
    try (EmbeddedStore store = EmbeddedStore.open(database)) {
      MyClient client = store.client();
      client.write(COUNTER, Counter.ZERO);
      List<Thread> threads = new ArrayList<>();
      for (int i = 0; i < 8; i++) {
        writers.add(new FutureTask<>(() -> incrementUntilClosed(client, acknowledged), null));
        threads.add(new Thread(writers.get(i)));
      }
      threads.forEach(Thread::start);
      for (int i = 0; acknowledged.get() < 500; i++) {
        threads.get(i % threads.size()).interrupt();
        Thread.sleep(1);
      }
    }

    for (FutureTask<Void> writer : writers) {
      assertThatThrownBy(writer::get)
          .cause()
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("is closed");
    }
    try (EmbeddedStore store = EmbeddedStore.open(database)) {
      assertThat(store.client().find(COUNTER, "a")).contains(new Counter("a", acknowledged.get()));
    }
  }

  @Test
  void closingAClientLeavesTheOthersOpen() {
    try (EmbeddedStore store = open()) {
      MyClient closed = store.client("shop");
      closed.write(COUNTER, Counter.ZERO);
      closed.close();

      assertThatIllegalStateException().isThrownBy(() -> closed.find(COUNTER, "a"));
      assertThat(store.client("shop").find(COUNTER, "a")).isPresent();
      assertThat(store.client().find(COUNTER, "a")).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"interrupt", "close the client", "close the store"})
  void aFollowersLongWaitCanBeEnded(String how) {
    EmbeddedStore store = open();
    MyClient client = store.client();
    client.history().follower("f").startAfter(0);
    FutureTask<?> poll =
        new FutureTask<>(
            () -> client.history().follower("f").poll(Duration.ofHours(1), (commit, tx) -> {}));
    Thread thread = new Thread(poll);
    thread.start();
    await().until(() -> thread.getState() == Thread.State.TIMED_WAITING);

    switch (how) {
      case "interrupt" -> thread.interrupt();
      case "close the client" -> client.close();
      default -> store.close();
    }

    assertThatThrownBy(() -> poll.get(3, SECONDS))
        .isInstanceOf(ExecutionException.class)
        .hasCauseInstanceOf(StoreUnavailableException.class);
    store.close();
  }

  @ParameterizedTest
  @EnumSource
  void theDatabaseRemembersItsSettingsThroughAnOpeningThatGivesNone(DatabaseKind kind) {
    String database = kind.create(directory);
    EmbeddedStore.builder(database)
        .history(Duration.ofMinutes(5))
        .retention(Duration.ofDays(90))
        .open()
        .close();

    EmbeddedStore.open(database).close();

    try (Storage storage = DatabaseOpener.openToRead(database, null)) {
      assertThat(DatabaseSetting.HISTORY.readFrom(storage)).hasMinutes(5);
      assertThat(DatabaseSetting.RETENTION.readFrom(storage)).hasDays(90);
    }
  }

  @Test
  void anEarlierFormatIsUpgradedOnlyOnRequest() throws IOException {
    String database = DatabaseKind.ROCKSDB.create(directory);
    EmbeddedStore.open(database).close();
    Path marker =
        Files.writeString(directory.resolve("store/stagebatch.format"), "Stagebatch format 2\n");

    assertThatIllegalStateException()
        .isThrownBy(() -> EmbeddedStore.open(database))
        .withMessageContaining("upgrade(true)");
    assertThat(marker).hasContent("Stagebatch format 2");

    EmbeddedStore.builder(database).upgrade(true).open().close();
    assertThat(marker).hasContent("Stagebatch format 3");
  }

  @Test
  void badSettingsAreRefusedAtOnce() {
    EmbeddedStore.Builder builder = EmbeddedStore.builder("unused.db");

    assertThatIllegalArgumentException().isThrownBy(() -> builder.history(Duration.ofMinutes(4)));
    assertThatIllegalArgumentException().isThrownBy(() -> builder.retention(Duration.ZERO));
    assertThatIllegalArgumentException().isThrownBy(() -> builder.timeout(Duration.ZERO));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.conflictTimeout(Duration.ofSeconds(-1)));
  }

  @Test
  void aPasswordInTheUrlIsNeverShown() {
    try (EmbeddedStore store =
        EmbeddedStore.open(DatabaseKind.POSTGRESQL.create(directory) + "&password=s3cret")) {
      assertThat(store + " " + store.client())
          .contains("jdbc:postgresql:")
          .doesNotContain("s3cret");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "org.eclipse.jetty.server.Server",
        "org.flywaydb.core.Flyway",
        "dev.stagebatch.server.cli.Main"
      })
  void itBringsNoServerAndNoFlyway(String className) {
    assertThatThrownBy(() -> Class.forName(className)).isInstanceOf(ClassNotFoundException.class);
  }

  private EmbeddedStore open() {
    return EmbeddedStore.open(DatabaseKind.SQLITE.create(directory));
  }

  private static void incrementUntilClosed(MyClient client, AtomicLong acknowledged) {
    while (true) {
      try {
        client.apply(BatchRequest.builder().increment(COUNTER, "a", VALUE, 1L).build());
        acknowledged.incrementAndGet();
      } catch (StoreUnavailableException notApplied) {
        Thread.interrupted();
      }
    }
  }
}

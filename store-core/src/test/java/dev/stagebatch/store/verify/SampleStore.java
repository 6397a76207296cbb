package dev.stagebatch.store.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A small store in memory, whose entries a test can edit, and whose background work it steps.
 *
 * <ol>
 *   <li>Version 1 creates the teams red and blue, and in red the users ada, bob and cy.
 *   <li>Version 2 moves ada to blue, with a new email and a large value.
 *   <li>Version 3 deletes cy.
 *   <li>Version 4 gives ada another large value.
 *   <li>Version 5 creates dee, in blue.
 * </ol>
 */
final class SampleStore implements AutoCloseable {
  static final String NAME = "s";
  static final Field<String> EMAIL = Field.of("email", String.class);
  static final Field<String> TAGS = Field.of("tags", String.class);
  static final ResourceType<String> TEAM = ResourceType.of("team", String.class, id -> id);
  static final ResourceType<User> USER =
      ResourceType.of("user", User.class, User::id)
          .references(TEAM, User::team)
          .unique(EMAIL)
          .index(TAGS);

  private static final Duration TIMEOUT = Duration.ofMinutes(1);

  final Storage storage = new MemoryStorage();
  final Engine engine;
  final Store store;
  final MyClient client;
  private final Thresholds thresholds;
  private Instant now = Instant.parse("2026-01-01T00:00:00Z");

  record User(String id, String email, String team, List<String> tags, String notes) {
    User(String id, String email, String team) {
      this(id, email, team, List.of(team, "all"), "");
    }

    User withLargeNotes(String letter) {
      return new User(id, email, team, tags, letter.repeat(5000));
    }
  }

  SampleStore(Thresholds thresholds) {
    this.thresholds = thresholds;
    engine =
        Engine.withoutThreads(
            storage,
            EngineSettings.DEFAULT
                .withThresholds(thresholds)
                .withClock(((InstantSource) () -> now).withZone(ZoneOffset.UTC)),
            StoreListener.NONE);
    store = engine.store(NAME, TIMEOUT);
    client = new StoreClient(store, RequestSizeLimit.DEFAULT, TIMEOUT, () -> {});
    apply(
        BatchRequest.builder()
            .writeAll(TEAM, List.of("red", "blue"))
            .write(USER, new User("ada", "ada@old", "red"))
            .write(USER, new User("bob", "bob@home", "red"))
            .write(USER, new User("cy", "cy@home", "red")));
    User ada = new User("ada", "ada@new", "blue");
    apply(BatchRequest.builder().write(USER, ada.withLargeNotes("x")));
    apply(BatchRequest.builder().delete(USER, "cy"));
    apply(BatchRequest.builder().write(USER, ada.withLargeNotes("y")));
    apply(BatchRequest.builder().write(USER, new User("dee", "dee@home", "blue")));
  }

  /** Names the batch, since a generated id holds the real time, which this store does not keep. */
  void apply(BatchRequest.Builder batch) {
    client.apply(batch.id("after-" + state().version()).build());
  }

  /** Edits entries as the engine never would. */
  void edit(Consumer<IndexWriter> edits) {
    storage.write(
        NAME,
        Deadline.after(TIMEOUT),
        List.of(),
        (writer, values) -> {
          EditBuffer buffer = new EditBuffer(writer, thresholds);
          edits.accept(new IndexWriter(new RowWriter(buffer, NAME)));
          buffer.flush();
          return true;
        });
  }

  List<Finding> verify() {
    return storage.read(
        snapshot -> {
          List<Finding> findings = new ArrayList<>();
          DatabaseVerifier verifier = new DatabaseVerifier(snapshot, thresholds);
          verifier.stores().forEach(name -> verifier.verify(name, findings::add, () -> {}));
          return findings;
        });
  }

  Optional<StoreRepair.Summary> repair() {
    return StoreRepair.run(storage, NAME, thresholds, () -> {});
  }

  String export() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    store.admin().export(lines -> out);
    return out.toString(UTF_8);
  }

  StoreCounters state() {
    return StoreCounters.of(storage.get(List.of(StoreCounters.key(NAME))).get(0));
  }

  long entriesIn(Table table) {
    return storage.read(snapshot -> snapshot.count(table.range()));
  }

  /** Moves the clock on until all commits so far are due to expire. */
  void outliveHistory() {
    now = now.plus(Duration.ofDays(2));
  }

  /** Takes steps of a job until it has no more to do, and runs the check after each. */
  void finish(Scheduler.Job job, Runnable check) {
    for (boolean hasMore = true; hasMore; ) {
      hasMore = engine.step(job);
      check.run();
    }
  }

  @Override
  public void close() {
    engine.close();
  }
}

package dev.stagebatch.database;

import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.UnfinishedJobMarker;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Copies every entry from one snapshot of a database into an empty database. */
public final class DatabaseCopier {
  private static final int STEP_BYTES = 4 * Limits.MIB;
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final Storage target;
  private final ProgressListener listener;
  private List<Edit> step = new ArrayList<>();
  private long stepWeight;
  private long copied;

  public interface ProgressListener {
    void copied(long entries, long total);
  }

  private DatabaseCopier(Storage target, ProgressListener listener) {
    this.target = target;
    this.listener = listener;
  }

  /**
   * Copies the database, checks that the entry counts per table match, and returns those counts.
   *
   * @throws IllegalArgumentException if a location is misspelt, or {@code to} is not empty
   * @throws IllegalStateException if a database cannot be used
   */
  public static Map<Table, Long> run(
      String from, String to, @Nullable String password, ProgressListener listener) {
    try (Storage source = DatabaseOpener.open(from, password, OpenMode.READ_ONLY)) {
      return source.read(
          snapshot -> {
            requireNoUnfinishedJob(snapshot);
            try (Storage target = DatabaseOpener.open(to, password, OpenMode.COPY_INTO)) {
              return new DatabaseCopier(target, listener).from(snapshot);
            }
          });
    } catch (ProblemException e) {
      throw new IllegalStateException(
          "The copy has stopped. Delete the target, and copy again. "
              + Objects.requireNonNullElse(e.getCause(), e).getMessage(),
          e);
    } catch (DamagedStorageException e) {
      throw new IllegalStateException(
          "The copy has stopped, because a database is damaged. Delete the target. "
              + e.getMessage(),
          e);
    }
  }

  /** Throws if a copy into this database, or its upgrade, is unfinished. Otherwise returns true. */
  static boolean requireNoUnfinishedJob(Snapshot snapshot) {
    if (snapshot.get(UnfinishedJobMarker.COPY.key()) != null) {
      throw new IllegalStateException(
          "The database is a copy that was cut short, or is still being made. Delete it, and copy again.");
    } else if (snapshot.get(UnfinishedJobMarker.UPGRADE.key()) != null) {
      throw new IllegalStateException(
          "The database's upgrade has not ended. Start the server on it, which goes on with that.");
    }
    return true;
  }

  private Map<Table, Long> from(Snapshot source) {
    claimTarget();
    Map<Table, Long> counts = counts(source);
    long total = counts.values().stream().mapToLong(count -> count).sum();
    source.scan(
        List.of(KeyRange.ALL),
        Snapshot.Direction.FORWARD,
        Integer.MAX_VALUE,
        entry -> {
          Edit edit = new Edit(entry.key(), entry.value(), true);
          step.add(edit);
          stepWeight += edit.weight();
          if (stepWeight > STEP_BYTES) {
            writeStep(total);
          }
          return true;
        });
    writeStep(total);
    Map<Table, Long> found = target.read(DatabaseCopier::counts);
    if (!found.equals(counts)) {
      throw new IllegalStateException(
          "The copy holds %s, but its source %s. Is a server writing to the target? Delete it, and copy again."
              .formatted(found, counts));
    }
    write(List.of(new Edit(UnfinishedJobMarker.COPY.key(), null, false)));
    return counts;
  }

  private void claimTarget() {
    target.write(
        UnfinishedJobMarker.LOCK,
        Deadline.after(TIMEOUT),
        List.of(UnfinishedJobMarker.COPY.key()),
        (writer, values) -> {
          // A server that was only started may have recorded settings. The source's replace
          // them.
          writer.write(
              writer.first(
                  Table.SETTING.range(),
                  Integer.MAX_VALUE,
                  each -> new Edit(each.key(), null, false)));
          if (!writer.first(KeyRange.ALL, 1, KeyValue::key).isEmpty()) {
            throw new IllegalArgumentException(
                values.get(0) != null
                    ? "The target holds a copy that was cut short, or is still being made. Delete it first."
                    : "The target is not empty, and nothing was copied. Name a new file, directory or database.");
          }
          writer.write(List.of(new Edit(UnfinishedJobMarker.COPY.key(), new byte[0], true)));
          return true;
        });
  }

  private void writeStep(long total) {
    write(step);
    copied += step.size();
    listener.copied(copied, total);
    step = new ArrayList<>();
    stepWeight = 0;
  }

  private void write(List<Edit> edits) {
    target.write(
        UnfinishedJobMarker.LOCK,
        Deadline.after(TIMEOUT),
        List.of(),
        (writer, values) -> {
          writer.write(edits);
          return true;
        });
  }

  private static Map<Table, Long> counts(Snapshot snapshot) {
    Map<Table, Long> counts = new EnumMap<>(Table.class);
    for (Table table : EnumSet.complementOf(EnumSet.of(Table.UNFINISHED))) {
      counts.put(table, snapshot.count(table.range()));
    }
    return counts;
  }
}

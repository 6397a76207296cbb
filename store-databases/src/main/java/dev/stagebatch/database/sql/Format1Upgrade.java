package dev.stagebatch.database.sql;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.UnfinishedJobMarker;
import dev.stagebatch.store.storage.EditBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Copies the tables of stored format 1 into entries, and then drops those tables. Each step is one
 * transaction that also records its progress. So the upgrade can be killed at any point, and
 * several nodes can run it at once.
 */
final class Format1Upgrade {
  private static final Logger LOG = LoggerFactory.getLogger(Format1Upgrade.class);
  private static final int STEP_ROWS = 10_000;
  private static final int STEP_BYTES = 4 * Limits.MIB;
  private static final Duration PROGRESS_LOG_INTERVAL = Duration.ofSeconds(5);

  private final SqlDatabase database;
  private Deadline nextReport = Deadline.after(Duration.ZERO);
  private long moved;

  /**
   * The progress of the upgrade.
   *
   * @param stage the number of tables copied, plus the number of tables dropped
   * @param after the key of the last row copied from the current table, or empty if none
   * @param rows the total number of rows copied
   */
  private record Position(int stage, List<String> after, long rows) {
    static Position of(byte[] stored) {
      BytesIn in = new BytesIn(stored);
      return stored.length == 0
          ? new Position(0, List.of(), 0)
          : new Position(in.int32(), in.list(BytesIn::string), in.int64());
    }

    Position nextStage() {
      return new Position(stage + 1, List.of(), rows);
    }

    byte[] toBytes() {
      BytesOut out = new BytesOut().int32(stage).int32(after.size());
      after.forEach(out::string);
      return out.int64(rows).toArray();
    }
  }

  Format1Upgrade(SqlDatabase database) {
    this.database = database;
  }

  void run() {
    while (database.write(
        UnfinishedJobMarker.LOCK, Deadline.after(Duration.ofMinutes(1)), this::step)) {
      // The loop's condition does the work.
    }
    if (moved > 0) {
      LOG.info(
          "The upgrade from format 1 is complete. {} were moved.", SafeText.count(moved, "row"));
    }
  }

  /** Runs one step of the upgrade, and returns whether there is more to do. */
  private boolean step(SqlConnection sql) {
    byte[] key = UnfinishedJobMarker.UPGRADE.key();
    EditBuffer buffer = new EditBuffer(sql.entries(), Thresholds.DEFAULT);
    byte[] stored = buffer.get(key);
    if (stored == null) {
      return false;
    }
    Position position = Position.of(stored);
    int dropped = position.stage - Format1TableMapping.MOVED.size();
    moved = position.rows;
    if (dropped < 0) {
      buffer.put(key, copySome(sql, buffer, position).toBytes());
    } else if (dropped < Format1TableMapping.DROPPED.size()) {
      // Drop one table per transaction, so that a reader of two tables cannot cause a deadlock.
      String table = Format1TableMapping.DROPPED.get(dropped);
      if (sql.tryToDrop(table)) {
        buffer.put(key, position.nextStage().toBytes());
      } else {
        LOG.warn(
            "The upgrade waits to drop {}. Stop whatever reads it, such as an older node.", table);
      }
    } else {
      buffer.delete(key);
    }
    buffer.flush();
    return true;
  }

  private Position copySome(SqlConnection sql, EditBuffer buffer, Position position) {
    Format1TableMapping table = Format1TableMapping.MOVED.get(position.stage);
    int count = rowsThatFit(sql, table, position.after);
    if (count == 0) {
      return position.nextStage();
    }
    report(table, position);
    List<String> last = new ArrayList<>();
    table.select(
        sql,
        table.columns(),
        position.after,
        count,
        row -> {
          table.mover().move(row, new RowWriter(buffer, row.getString(1)));
          last.clear();
          for (int i = 1; i <= table.key().size(); i++) {
            last.add(row.getString(i));
          }
          return true;
        });
    return new Position(position.stage, last, position.rows + count);
  }

  private static int rowsThatFit(SqlConnection sql, Format1TableMapping table, List<String> after) {
    int[] rows = {0};
    long[] bytes = {0};
    table.select(
        sql,
        table.size(),
        after,
        STEP_ROWS,
        row -> {
          rows[0]++;
          bytes[0] += row.getLong(1);
          return bytes[0] < STEP_BYTES;
        });
    return rows[0];
  }

  private void report(Format1TableMapping table, Position position) {
    if (nextReport.hasPassed()) {
      nextReport = Deadline.after(PROGRESS_LOG_INTERVAL);
      LOG.info(
          "Upgrading the database to format 2: at table {} of {}, {}, with {} moved so far.",
          position.stage + 1,
          Format1TableMapping.MOVED.size(),
          table.name(),
          SafeText.count(position.rows, "row"));
    }
  }
}

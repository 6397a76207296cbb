package dev.stagebatch.database.sqlite;

import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when SQLite copies its write-ahead log into the database, which it calls a checkpoint.
 *
 * <p>The log starts over only when all of it has been copied, so under steady writes the writer
 * must pause for a checkpoint. That happens rarely, so that a page that changes often is copied few
 * times. To keep the pause short, another thread copies most of the log shortly before, in a few
 * passes.
 *
 * <p>Callers must hold the database's write lock.
 */
final class SqliteCheckpointer {
  private static final Logger LOG = LoggerFactory.getLogger(SqliteCheckpointer.class);
  private static final int WRITER_CHECKPOINT_PAGES = 30_000;

  /** The log must grow by this much between passes, since a long read can make them useless. */
  private static final int PAGES_BETWEEN_PASSES = 1000;

  private static final long MAX_LOG_BYTES = 160L * Limits.MIB;
  private static final Duration SIZE_CHECK_INTERVAL = Duration.ofSeconds(1);

  private final DataSource source;
  private final SqliteConnection writer;
  private final Path log;
  private final Thresholds thresholds;
  private final boolean mayUseBackground;
  private BackgroundTask<?> background = BackgroundTask.NONE;
  private int pagesAtNextPass;
  private Deadline nextSizeCheck = Deadline.after(SIZE_CHECK_INTERVAL);

  SqliteCheckpointer(DataSource source, SqliteConnection writer, Path log, Thresholds thresholds) {
    this.source = source;
    this.writer = writer;
    this.log = log;
    this.thresholds = thresholds;
    pragma(writer, "wal_autocheckpoint = " + WRITER_CHECKPOINT_PAGES);
    pragma(writer, "journal_size_limit = " + MAX_LOG_BYTES);
    this.mayUseBackground =
        isSafeBesideAWriter(
            writer
                .first("SELECT sqlite_version()", List.of(), row -> row.getString(1))
                .orElseThrow());
  }

  /**
   * Returns whether this version of SQLite may checkpoint while another connection writes. Before
   * 3.51.3, that can lose a commit. A service that embeds the store may bring such a version.
   */
  static boolean isSafeBesideAWriter(String version) {
    int[] parts = Stream.of(version.split("\\.", -1)).mapToInt(Integer::parseInt).toArray();
    return Arrays.compare(parts, new int[] {3, 51, 3}) >= 0;
  }

  /** Runs or starts a checkpoint if one is due. A failure is only logged, as the commit stands. */
  void afterCommit() {
    try {
      if (isLogOversized()) {
        // By itself, SQLite starts the log over only when no reader is using it, which under load
        // may never happen.
        pragma(writer, "wal_checkpoint(RESTART)");
      } else if (mayUseBackground && background.isDone()) {
        startPassIfDue();
      }
    } catch (IOException | UncheckedSqlException e) {
      LOG.warn("The write-ahead log could not be checkpointed.", e);
    }
  }

  /** Waits until no other thread has the database open for a checkpoint. */
  void awaitBackground() {
    background.awaitSuccess();
  }

  private boolean isLogOversized() throws IOException {
    if (!nextSizeCheck.hasPassed()) {
      return false;
    }
    nextSizeCheck = Deadline.after(SIZE_CHECK_INTERVAL);
    return Files.size(log) > MAX_LOG_BYTES;
  }

  /** Starts no pass once the writer's own checkpoint is due, since only one can run at a time. */
  private void startPassIfDue() {
    int pages = pagesInLog();
    if (!thresholds.isReached(Threshold.SQLITE_BACKGROUND_CHECKPOINT_PAGES, pages)) {
      pagesAtNextPass = 0;
    } else if (pages >= pagesAtNextPass && pages < WRITER_CHECKPOINT_PAGES) {
      pagesAtNextPass = pages + PAGES_BETWEEN_PASSES;
      try {
        background = BackgroundTask.run("stagebatch-sqlite", this::checkpointBesideTheWriter);
      } catch (OutOfMemoryError noMoreThreads) {
        LOG.debug("A checkpoint could not start. The writer will do its work.", noMoreThreads);
      }
    }
  }

  /**
   * NOOP copies nothing. Like every checkpoint, it returns the log's pages in its second column.
   */
  private int pagesInLog() {
    return writer
        .first("PRAGMA wal_checkpoint(NOOP)", List.of(), row -> row.getInt(2))
        .orElseThrow();
  }

  private void checkpointBesideTheWriter() {
    try (SqliteConnection connection = SqliteConnection.durable(source)) {
      pragma(connection, "wal_checkpoint(PASSIVE)");
    } catch (SQLException | UncheckedSqlException e) {
      LOG.debug("A checkpoint has failed. The writer will do its work.", e);
    }
  }

  private static void pragma(SqliteConnection connection, String pragma) {
    connection.query("PRAGMA " + pragma, List.of(), row -> true);
  }
}

package dev.stagebatch.database.postgres;

import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.rules.DraftConflictDetector;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Implements a {@link Draft} (a large write's uncommitted edits) as an open transaction that has
 * not taken the store's write lock yet. An advisory lock allows one draft per store. Savepoints let
 * a draft drop its edits, or survive a timeout on the store's lock, without losing the advisory
 * lock.
 */
record PostgresDraftOpener(PostgresDatabase database) implements DraftOpener {
  /** A table's OID, put in each advisory lock's key so that schemas do not share those locks. */
  private static final String SCHEMA = "'stagebatch_lock'::regclass::oid";

  @Override
  public boolean tryToOpen(String store, Consumer<Draft> work) {
    return database.asWriter(
        transaction -> {
          boolean isFirst =
              isTrue(
                  transaction,
                  "SELECT pg_try_advisory_xact_lock(" + SCHEMA + "::int, ?)",
                  List.of(store.hashCode()));
          if (isFirst) {
            transaction.update("SAVEPOINT empty");
            work.accept(new PostgresDraft(database, transaction, store));
          }
          return isFirst;
        });
  }

  static boolean isOpen(SqlConnection sql, String store) {
    return isTrue(
        sql,
        """
          SELECT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = %s AND objid::int = ?
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))"""
            .formatted(SCHEMA),
        List.of(store.hashCode()));
  }

  private static boolean isTrue(SqlConnection sql, String query, List<Object> parameters) {
    return sql.first(query, parameters, row -> row.getBoolean(1)).orElseThrow();
  }

  private record PostgresDraft(
      PostgresDatabase database, PostgresTransaction transaction, String store) implements Draft {
    private static final String DEADLOCK = "40P01";

    @Override
    public void write(List<Edit> edits) {
      try {
        transaction.entries().write(edits);
        transaction.flush();
      } catch (UncheckedSqlException e) {
        // A deadlock or duplicate key means that another batch wrote one of these keys first.
        throw e.is(DEADLOCK, "23505")
            ? new DraftConflictDetector.DraftConflictException(
                "another batch has written what it does")
            : PostgresDatabase.translate(e);
      }
    }

    @Override
    public boolean isBlockingAWriter() {
      try {
        return isTrue(
            transaction,
            "SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'transactionid' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)))",
            List.of());
      } catch (UncheckedSqlException e) {
        throw PostgresDatabase.translate(e);
      }
    }

    @Override
    public void clear() {
      try {
        transaction.rollBackTo("empty");
      } catch (UncheckedSqlException e) {
        throw PostgresDatabase.translate(e);
      }
    }

    @Override
    public <R> R commit(Deadline deadline, List<byte[]> keys, Storage.Work<R> work) {
      transaction.enqueue("SAVEPOINT unlocked", List.of());
      boolean[] locked = {false};
      try {
        return database.commit(
            transaction,
            store,
            deadline,
            sql -> {
              StorageWriter writer = sql.entries();
              List<byte @Nullable []> values = writer.get(keys);
              locked[0] = true;
              return work.run(writer, values);
            });
      } catch (UncheckedSqlException e) {
        if (!locked[0]) {
          transaction.rollBackTo("unlocked");
        }
        throw PostgresDatabase.translate(e);
      }
    }
  }
}

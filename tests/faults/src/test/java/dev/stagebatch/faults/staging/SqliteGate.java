package dev.stagebatch.faults.staging;

import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.store.keys.Table;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;

/**
 * Overflows the page cache, so that uncommitted pages reach the log and show from outside, and then
 * counts for minutes. Only killing the server ends that.
 */
final class SqliteGate extends PromotionGate {
  private final Path log;

  SqliteGate(String file) {
    super("jdbc:sqlite:" + file + "?busy_timeout=60000");
    this.log = Path.of(file + "-wal");
  }

  @Override
  void shut() throws SQLException {
    execute(
        "CREATE TABLE ballast (content BLOB)",
        """
        CREATE TRIGGER gate BEFORE INSERT ON stagebatch_entry WHEN %s BEGIN
          INSERT INTO ballast VALUES (zeroblob(90000000));
          SELECT count(*) FROM (
            WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000000000)
            SELECT i FROM n);
        END
        """
            .formatted(isIn(Table.LINK, "NEW.key")));
  }

  @Override
  void awaitPromotion() {
    await().atMost(Clients.PATIENCE).until(() -> Files.size(log) > 16L * Limits.MIB);
  }

  @Override
  String literal(String hex) {
    return "X'" + hex + "'";
  }

  @Override
  void open() throws SQLException {
    execute("DROP TRIGGER gate", "DROP TABLE ballast", "PRAGMA wal_checkpoint(TRUNCATE)");
  }
}

package dev.stagebatch.database.sql;

/** The reason for opening a database, which determines how its tables may be changed. */
public enum OpenMode {
  /** Creates or upgrades the tables. */
  SERVE,
  /** Creates the tables, but refuses to upgrade them, since that would stop older nodes. */
  SERVE_WITHOUT_UPGRADING,
  /** Creates the tables, but never upgrades them, since an older server may still be using them. */
  COPY_INTO,
  /** Leaves the tables unchanged. */
  READ_ONLY,
  /** Upgrades the tables, except from format 1. No other process may have the database open. */
  REPAIR;

  /** Returns whether the database must already exist, in format 2 or later. */
  public boolean needsExistingTables() {
    return this == READ_ONLY || this == REPAIR;
  }

  /** Throws if this mode must not open a database that has the given earlier format. */
  public void checkEarlierFormat(int format) {
    if (this == SERVE_WITHOUT_UPGRADING) {
      throw new IllegalStateException(
          "It has format %s, from an earlier release, and was left unchanged. To upgrade it, open it with EmbeddedStore.builder(database).upgrade(true), in Spring as an EmbeddedStore bean. If its server had --history or --retention, set the same on the builder, or the defaults purge what is older. The upgrade stops every node that runs an earlier release, and cannot be undone, so make a backup first."
              .formatted(format));
    } else if (this == COPY_INTO) {
      throw new IllegalStateException(
          "An earlier release has used it. Name a new file, directory or database.");
    } else if (needsExistingTables() && format == 1) { // format 1 has different tables
      throw new IllegalStateException(
          "It has an earlier format. Start the server on it once, which upgrades it.");
    }
  }
}

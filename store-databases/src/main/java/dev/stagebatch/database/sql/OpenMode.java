package dev.stagebatch.database.sql;

/** The reason for opening a database, which determines how its tables may be changed. */
public enum OpenMode {
  /** Creates or upgrades the tables. */
  SERVE,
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
}

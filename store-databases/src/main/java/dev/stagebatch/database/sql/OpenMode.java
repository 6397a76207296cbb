package dev.stagebatch.database.sql;

/** Why a database is opened, which says what may be done to its tables. */
public enum OpenMode {
  /** They are created or upgraded. */
  SERVE,
  /** They are created. Nobody expects a copy to upgrade what a released server may be using. */
  COPY_INTO,
  /** They are left as they are. */
  READ_ONLY,
  /** They are upgraded, but not from format 1. Nobody else may have the database open. */
  REPAIR;

  /** Tells whether the database must exist already, with entries and not the tables of format 1. */
  public boolean needsExistingTables() {
    return this == READ_ONLY || this == REPAIR;
  }
}

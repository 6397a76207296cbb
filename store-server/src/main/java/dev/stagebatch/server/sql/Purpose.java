package dev.stagebatch.server.sql;

/** Why a database is opened, which says what may be done to its tables. */
public enum Purpose {
  /** They are created or upgraded. */
  SERVE,
  /** They are created. Nobody expects a copy to upgrade what a released server may be using. */
  COPY_INTO,
  /** They are left as they are. */
  COPY_FROM
}

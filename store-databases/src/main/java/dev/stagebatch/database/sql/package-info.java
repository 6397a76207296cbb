/**
 * The code that SQLite and PostgreSQL share: one table of keys and values, its migrations, and the
 * upgrade from format 1. Start with {@code SqlStorage}.
 */
@NullMarked
package dev.stagebatch.database.sql;

import org.jspecify.annotations.NullMarked;

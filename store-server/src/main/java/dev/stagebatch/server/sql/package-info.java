/** Storage in one table of SQLite or PostgreSQL, and the upgrade from format 1. Not public API. */
@NullMarked
package dev.stagebatch.server.sql;

import org.jspecify.annotations.NullMarked;

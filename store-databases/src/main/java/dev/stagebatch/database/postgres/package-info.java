/** Storage in PostgreSQL, shared by nodes, with failover. Start with {@code PostgresDatabase}. */
@NullMarked
package dev.stagebatch.database.postgres;

import org.jspecify.annotations.NullMarked;

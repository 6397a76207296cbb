/** Storage in a PostgreSQL database that several nodes share, with failover to a new primary. */
@NullMarked
package dev.stagebatch.database.postgres;

import org.jspecify.annotations.NullMarked;

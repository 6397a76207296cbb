/**
 * Opens the database that {@code --db} names, and copies one database into another. Not public API.
 */
@NullMarked
package dev.stagebatch.database;

import org.jspecify.annotations.NullMarked;

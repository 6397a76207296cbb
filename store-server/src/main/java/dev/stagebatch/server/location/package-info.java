/** Opens the database that {@code --db} names, and copies one into another. Not public API. */
@NullMarked
package dev.stagebatch.server.location;

import org.jspecify.annotations.NullMarked;

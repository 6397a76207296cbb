/** Storage in a SQLite file, with a checksum on each entry. Start with {@code SqliteFileOpener}. */
@NullMarked
package dev.stagebatch.database.sqlite;

import org.jspecify.annotations.NullMarked;

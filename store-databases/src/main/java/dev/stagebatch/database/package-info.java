/** Opens and copies databases. Not public API. Start with {@code DatabaseOpener}. */
@NullMarked
package dev.stagebatch.database;

import org.jspecify.annotations.NullMarked;

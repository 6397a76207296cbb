/**
 * The stored binary encodings of staged parts and batch statuses. Tests check the exact bytes.
 * Start with {@link PartFormat}.
 */
@NullMarked
package dev.stagebatch.store.format;

import org.jspecify.annotations.NullMarked;

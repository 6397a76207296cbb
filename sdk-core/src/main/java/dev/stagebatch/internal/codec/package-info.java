/**
 * Prevents silent data loss in Jackson. The package stores fields that Jackson would drop, rejects
 * reads that would alter a value, and warns about remaining losses. Start with {@link
 * DefaultMapper}.
 */
@NullMarked
package dev.stagebatch.internal.codec;

import org.jspecify.annotations.NullMarked;

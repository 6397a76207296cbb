/** Transaction blocks: buffered writes, consistent reads and fair retries. Not public API. */
@NullMarked
package dev.stagebatch.internal.transaction;

import org.jspecify.annotations.NullMarked;

/** Blocks: buffered writes, consistent reads and fair retries. */
@NullMarked
package dev.stagebatch.internal.transaction;

import org.jspecify.annotations.NullMarked;

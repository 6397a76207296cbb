/** Bytes to store or to hash, and their digests. */
@NullMarked
package dev.stagebatch.internal.bytes;

import org.jspecify.annotations.NullMarked;

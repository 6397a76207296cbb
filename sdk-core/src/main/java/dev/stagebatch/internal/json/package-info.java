/** Reads, checks and writes JSON as a stream, without building a tree. */
@NullMarked
package dev.stagebatch.internal.json;

import org.jspecify.annotations.NullMarked;

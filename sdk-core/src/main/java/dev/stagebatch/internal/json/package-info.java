/** Reads, validates and writes JSON as a stream, without a tree. Start with {@link JsonIn}. */
@NullMarked
package dev.stagebatch.internal.json;

import org.jspecify.annotations.NullMarked;

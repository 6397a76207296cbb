/** A blog, to show queries, indexes and unique keys. */
@NullMarked
package dev.stagebatch.examples.blog;

import org.jspecify.annotations.NullMarked;

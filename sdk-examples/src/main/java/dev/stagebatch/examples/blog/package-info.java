/** Shows queries, indexes and unique keys, in the class {@code Blog}. */
@NullMarked
package dev.stagebatch.examples.blog;

import org.jspecify.annotations.NullMarked;

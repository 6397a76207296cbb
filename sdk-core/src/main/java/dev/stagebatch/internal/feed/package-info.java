/** Requests and responses that list commits and their changes. Start with {@code CommitPage}. */
@NullMarked
package dev.stagebatch.internal.feed;

import org.jspecify.annotations.NullMarked;

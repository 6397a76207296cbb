/** Answering queries: the planner, and reading a range in its order through a plan. */
@NullMarked
package dev.stagebatch.store.query;

import org.jspecify.annotations.NullMarked;

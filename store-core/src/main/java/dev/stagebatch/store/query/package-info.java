/**
 * Plans and runs queries. Start with {@link QueryPlanner}, which chooses the key ranges to scan.
 * {@link QueryExecutor} tests the rows in those ranges, and {@link PageReader} fills a page.
 */
@NullMarked
package dev.stagebatch.store.query;

import org.jspecify.annotations.NullMarked;

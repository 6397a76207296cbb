/** The metrics that the server reports to Prometheus, all in {@code ServerMetrics}. */
@NullMarked
package dev.stagebatch.server.metrics;

import org.jspecify.annotations.NullMarked;

/** What the server reports to Prometheus. */
@NullMarked
package dev.stagebatch.server.metrics;

import org.jspecify.annotations.NullMarked;

package dev.stagebatch.server.metrics;

import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.feed.FollowerStatus;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The gauges for the followers that are furthest behind. They name no follower and no store,
 * because anyone may read the metrics. Unlike the other metrics, they need the database.
 */
final class FollowerGauges {
  private static final Logger LOG = LoggerFactory.getLogger(FollowerGauges.class);

  /** A scrape waits no longer than this, so that it also works while the database hangs. */
  private static final long WAIT_MILLIS = 500;

  private final Supplier<List<FollowerStatus>> reader;

  /** The last read, which may still be running. At most one runs at a time. */
  private CompletableFuture<List<FollowerStatus>> read =
      CompletableFuture.completedFuture(List.of());

  /** The result of the last read that has ended, or empty if that read failed. */
  private volatile Optional<List<FollowerStatus>> followers = Optional.empty();

  FollowerGauges(MeterRegistry registry, Supplier<List<FollowerStatus>> reader) {
    this.reader = reader;
    Gauge.builder("stagebatch.follower.lag.seconds", () -> measure(FollowerGauges::longestLag))
        .description("The age of the oldest commit that any follower has yet to handle")
        .register(registry);
    Gauge.builder("stagebatch.followers.expired", () -> measure(FollowerGauges::expired))
        .description("Followers that have fallen behind the history")
        .register(registry);
  }

  /** Reads the followers again. If that is slow, the gauges keep their last values meanwhile. */
  synchronized void refresh() {
    if (!read.isDone()) {
      return;
    }
    read =
        CompletableFuture.supplyAsync(
                reader, step -> BackgroundTask.run("stagebatch-metrics", step))
            .whenComplete((found, failure) -> followers = Optional.ofNullable(found));
    try {
      read.get(WAIT_MILLIS, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      LOG.debug("The followers' lag could not be read in time.", e);
    }
  }

  private double measure(ToDoubleFunction<List<FollowerStatus>> figure) {
    return followers.map(figure::applyAsDouble).orElse(Double.NaN);
  }

  private static double longestLag(List<FollowerStatus> all) {
    return all.stream().mapToLong(FollowerStatus::lagMillis).max().orElse(0) / 1000.0;
  }

  private static double expired(List<FollowerStatus> all) {
    return (double) all.stream().filter(FollowerStatus::expired).count();
  }
}

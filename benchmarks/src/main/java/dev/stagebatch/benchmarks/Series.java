package dev.stagebatch.benchmarks;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** One side's rounds at one kind of work. */
final class Series {
  private final List<Double> rates = new ArrayList<>();
  private final Histogram micros = new Histogram(3);

  interface Work<S> {
    void run(S side) throws Exception;
  }

  interface Round<S> {
    Load.Sample run(S side) throws Exception;
  }

  /** Gives each side a round in turn, with another one first each time, so that drift hits all. */
  static <S> Map<String, Series> interleave(int rounds, Map<String, S> sides, Round<S> round)
      throws Exception {
    Map<String, Series> series = new LinkedHashMap<>();
    List<Map.Entry<String, S>> order = new ArrayList<>(sides.entrySet());
    for (int i = 0; i < rounds; i++) {
      for (Map.Entry<String, S> side : order) {
        Load.Sample sample = round.run(side.getValue());
        Series its = series.computeIfAbsent(side.getKey(), name -> new Series());
        its.rates.add(sample.rate());
        its.micros.add(sample.micros());
      }
      Collections.rotate(order, 1);
    }
    return series;
  }

  /** Lets the sides warm up, and then gives each its rounds. */
  static <S> Map<String, Series> measure(
      Sizes sizes, Map<String, S> sides, int threads, Duration warmUp, Work<S> work)
      throws Exception {
    for (S side : sides.values()) {
      Load.during(warmUp, threads, () -> work.run(side));
    }
    return interleave(
        sizes.rounds(), sides, side -> Load.during(sizes.round(), threads, () -> work.run(side)));
  }

  double median() {
    return median(rates);
  }

  static double median(List<Double> figures) {
    List<Double> sorted = figures.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  String rate() {
    return String.format(
        Locale.ROOT,
        "%,.0f (%,.0f to %,.0f)",
        median(),
        Collections.min(rates),
        Collections.max(rates));
  }

  String millis(double percentile) {
    double millis = micros.getValueAtPercentile(percentile) / 1000.0;
    return String.format(Locale.ROOT, millis < 100 ? "%.2f" : "%,.0f", millis);
  }
}

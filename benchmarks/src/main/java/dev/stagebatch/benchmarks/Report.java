package dev.stagebatch.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The one table, in Markdown, and the notes under it. */
final class Report {
  private final StringBuilder table =
      new StringBuilder(
          """
      | work | side | per second: median (least to most) | p50 ms | p99 ms | ratio, and its target |
      |---|---|--:|--:|--:|---|
      """);
  private final Set<String> notes = new LinkedHashSet<>();

  /** One side's median should be at least that many times another's. */
  record Target(String side, String peer, double ratio) {}

  void add(String work, Map<String, Series> sides, List<Target> targets) {
    StringBuilder rows = new StringBuilder();
    sides.forEach(
        (name, series) -> {
          String ratios =
              targets.stream()
                  .filter(target -> target.side.equals(name) && sides.containsKey(target.peer))
                  .map(
                      target ->
                          describe(
                              target,
                              series.median() / requireNonNull(sides.get(target.peer)).median()))
                  .collect(Collectors.joining("; "));
          rows.append(
              "| "
                  + String.join(
                      " | ",
                      rows.isEmpty() ? work : "",
                      name,
                      series.rate(),
                      series.millis(50),
                      series.millis(99),
                      ratios)
                  + " |\n");
        });
    System.err.print(rows);
    table.append(rows);
  }

  void note(String note) {
    System.err.println(note);
    notes.add(note);
  }

  @Override
  public String toString() {
    return table + notes.stream().map(note -> "\n" + note + "\n").collect(Collectors.joining());
  }

  /** Formats a ratio so that a near miss never reads as the target. */
  static String roundedDown(double ratio) {
    return String.format(Locale.ROOT, "%.2f", Math.floor(ratio * 100) / 100);
  }

  private static String describe(Target target, double ratio) {
    return String.format(
        Locale.ROOT,
        "%s x %s (%s %s)",
        roundedDown(ratio),
        target.peer,
        ratio >= target.ratio ? "meets" : "**misses**",
        target.ratio);
  }
}

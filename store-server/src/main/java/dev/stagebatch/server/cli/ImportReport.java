package dev.stagebatch.server.cli;

import dev.stagebatch.Effect;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.text.Texts;
import dev.stagebatch.server.files.LineIndex;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Words the outcome of an import. */
final class ImportReport {
  private ImportReport() {}

  static String applied(Outcome.Applied applied, long operations, boolean dryRun) {
    String effects =
        Stream.of(Effect.values())
            .map(
                effect ->
                    String.format(
                        Locale.ROOT,
                        "%,d %s",
                        applied.counts().getOrDefault(effect, 0L),
                        effect.name().toLowerCase(Locale.ROOT)))
            .collect(Collectors.joining(", "));
    String summary = Texts.count(operations, "operation") + " as one batch: " + effects + ".";
    return dryRun
        ? "Would import " + summary + " Nothing was changed."
        : "Imported " + summary + " That is version " + applied.version() + " of the store.";
  }

  /** Leaves the batch id out, so that a dry run gives the very same text. */
  static String rejected(Outcome.Violated rejection, LineIndex index) throws IOException {
    List<Violation> violations = rejection.violations();
    Map<Long, Integer> lines =
        index.linesOf(violations.stream().map(Violation::index).collect(Collectors.toSet()));
    StringBuilder text = new StringBuilder("The import was rejected and nothing was changed. ");
    text.append(Texts.count(rejection.count(), "violation")).append(':');
    for (Violation violation : violations) {
      text.append("\n  line ")
          .append(lines.get(violation.index()))
          .append(": ")
          .append(Texts.printable(violation.message()));
    }
    if (rejection.count() > violations.size()) {
      text.append("\n  and ").append(rejection.count() - violations.size()).append(" more");
    }
    return text.toString();
  }

  static String unknown(OutcomeUnknownException failure) {
    // The exception ends with advice for Java callers.
    return String.valueOf(failure.getMessage()).replaceAll(" Settle it with \\S+", "")
        + "\nRun the import again with --id "
        + failure.batchId()
        + " to find out. It applies at most once.";
  }

  static String unavailable(StoreUnavailableException failure, @Nullable String batchId) {
    return failure.getMessage()
        + (batchId == null ? "" : "\nRun the import again with --id " + batchId + " to resume it.");
  }
}

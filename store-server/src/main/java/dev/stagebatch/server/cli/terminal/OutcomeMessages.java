package dev.stagebatch.server.cli.terminal;

import dev.stagebatch.Effect;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.SafeText;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Formats the outcome of a command's batch for the user. */
public final class OutcomeMessages {
  private OutcomeMessages() {}

  public static String effects(Outcome.Applied applied) {
    return effects(applied.counts());
  }

  public static String effects(Map<Effect, Long> counts) {
    return Stream.of(Effect.values())
        .map(
            effect ->
                String.format(
                    Locale.ROOT,
                    "%,d %s",
                    counts.getOrDefault(effect, 0L),
                    effect.name().toLowerCase(Locale.ROOT)))
        .collect(Collectors.joining(", "));
  }

  public static String receipt(Status status) {
    return " That is version %s of the store. The batch's id is %s"
        .formatted(status.applied().version(), status.batchId());
  }

  /** Describes a rejection. Omits the batch id, so that a dry run prints exactly the same text. */
  public static String rejected(
      String what, Outcome.Violated rejection, LongFunction<String> locationOf) {
    List<Violation> violations = rejection.violations();
    StringBuilder text =
        new StringBuilder("The " + what + " was rejected and nothing was changed. ");
    text.append(SafeText.count(rejection.count(), "violation")).append(':');
    for (Violation violation : violations) {
      text.append("\n  ")
          .append(locationOf.apply(violation.index()))
          .append(SafeText.printable(violation.message()));
    }
    if (rejection.count() > violations.size()) {
      text.append("\n  and ").append(rejection.count() - violations.size()).append(" more");
    }
    return text.toString();
  }

  public static String unknown(OutcomeUnknownException failure, String advice) {
    // Remove the advice for Java callers from the end of the exception's message.
    return String.valueOf(failure.getMessage()).replaceAll(" Settle it with \\S+", "")
        + "\n"
        + advice;
  }
}

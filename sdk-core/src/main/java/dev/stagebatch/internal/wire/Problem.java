package dev.stagebatch.internal.wire;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An RFC 9457 problem document.
 *
 * @param batch the outcome, if the problem is that a commit or a dry run was not applied
 */
public record Problem(Code code, String detail, @Nullable Outcome batch) {
  /** Returns the problem that reports this outcome, if it is a final "no". */
  public static Optional<Problem> of(Outcome outcome) {
    Code code =
        outcome.verdict() instanceof Verdict.Violated
            ? Code.BATCH_REJECTED
            : outcome.verdict() instanceof Verdict.Conflicted
                ? Code.GUARD_FAILED
                : Code.BATCH_DISCARDED;
    return outcome
        .reason()
        .map(
            reason ->
                new Problem(
                    code, "Batch " + outcome.batchId() + " was not applied. " + reason, outcome));
  }

  /** Reads a problem. One without a known code is not the store's, and is refused. */
  public static Problem read(JsonIn in) {
    Code code = null;
    String detail = null;
    Outcome batch = null;
    for (String name : in.object("a problem")) {
      switch (name) {
        case "code" -> code = code(in.string());
        case "detail" -> detail = in.string();
        case "batch" -> batch = Outcome.read(in);
        default -> in.skip();
      }
    }
    return new Problem(JsonIn.required(code, "code"), JsonIn.required(detail, "detail"), batch);
  }

  public void write(JsonOut out) {
    out.begin()
        .string("type", "urn:stagebatch:problem:" + code.text())
        .string("title", code.text().replace('-', ' '))
        .number("status", code.status())
        .string("code", code.text())
        .string("detail", detail);
    if (batch != null) {
      batch.write(out.name("batch"));
    }
    out.end();
  }

  private static Code code(String text) {
    return Arrays.stream(Code.values())
        .filter(code -> code.text().equals(text))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "The problem code " + Texts.quoted(text) + " is unknown."));
  }
}

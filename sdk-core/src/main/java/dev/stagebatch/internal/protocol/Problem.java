package dev.stagebatch.internal.protocol;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An error response from the server, as an RFC 9457 problem document.
 *
 * @param batch the batch's status, if the error is that a commit or a dry run was not applied
 * @param oldestVersion the oldest readable version, if the error is that history has expired
 */
public record Problem(ProblemCode code, String detail, @Nullable Status batch, long oldestVersion) {
  public Problem(ProblemCode code, String detail, @Nullable Status batch) {
    this(code, detail, batch, 0);
  }

  /** Returns the error response for a rejected or discarded batch, or else empty. */
  public static Optional<Problem> of(Status status) {
    ProblemCode code =
        status.outcome() instanceof Outcome.Violated
            ? ProblemCode.BATCH_REJECTED
            : status.outcome() instanceof Outcome.Conflicted
                ? ProblemCode.GUARD_FAILED
                : ProblemCode.BATCH_DISCARDED;
    return status
        .reason()
        .map(
            reason ->
                new Problem(
                    code, "Batch " + status.batchId() + " was not applied. " + reason, status));
  }

  /** Reads an error response. Throws if its code is missing or unknown: no store sends that. */
  public static Problem read(JsonIn in) {
    ProblemCode code = null;
    String detail = null;
    Status batch = null;
    long oldestVersion = 0;
    for (String name : in.object("a problem")) {
      switch (name) {
        case "code" -> code = code(in.string());
        case "detail" -> detail = in.string();
        case "batch" -> batch = Status.read(in);
        case "oldestVersion" -> oldestVersion = in.number();
        default -> in.skip();
      }
    }
    return new Problem(
        JsonIn.required(code, "code"), JsonIn.required(detail, "detail"), batch, oldestVersion);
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
    if (code == ProblemCode.HISTORY_EXPIRED) {
      out.number("oldestVersion", oldestVersion);
    }
    out.end();
  }

  private static ProblemCode code(String text) {
    return Arrays.stream(ProblemCode.values())
        .filter(code -> code.text().equals(text))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "The problem code " + SafeText.quoted(text) + " is unknown."));
  }
}

package dev.stagebatch.internal.batch;

import dev.stagebatch.BatchState;
import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads and writes a status as one flat JSON object, whose members depend on the batch's state. */
final class StatusJson {
  private @Nullable String batchId;
  private @Nullable BatchState state;
  private @Nullable Long operationCount;
  private @Nullable Digest digest;
  private @Nullable Long version;
  private final Map<Effect, Long> counts = new EnumMap<>(Effect.class);
  private @Nullable List<OperationResult> results;
  private List<Violation> violations = List.of();
  private long violationCount;
  private final Map<Violation, List<String>> uniqueKeys = new HashMap<>();
  private boolean conditionFailed;
  private @Nullable List<ConflictKey> conflictKeys;
  private @Nullable String reason;

  private StatusJson() {}

  static Status read(JsonIn in) {
    StatusJson json = new StatusJson();
    for (String name : in.object("a batch's status")) {
      json.readMember(name, in);
    }
    Fingerprint fingerprint =
        new Fingerprint(
            JsonIn.required(json.operationCount, "operationCount"),
            JsonIn.required(json.digest, "digest"));
    BatchState state = JsonIn.required(json.state, "state");
    return new Status(
        JsonIn.required(json.batchId, "batchId"), state, fingerprint, json.outcome(state));
  }

  static void write(JsonOut out, Status status) {
    out.begin().string("batchId", status.batchId()).string("state", status.state().name());
    status.fingerprint().writeMembers(out);
    out.string("reason", status.reason().orElse(null));
    if (status.outcome() instanceof Outcome.Applied applied) {
      out.number("version", applied.version()).name("counts").begin();
      for (Effect effect : Effect.values()) {
        out.number(effect.name(), applied.counts().getOrDefault(effect, 0L));
      }
      out.end();
      if (applied.results() != null) {
        out.name("results").list(applied.results(), OperationResultJson::write);
      }
    } else if (status.outcome() instanceof Outcome.Violated violated) {
      out.number("violationCount", violated.count())
          .flag("conditionFailed", violated.isCondition())
          .listIfAny(
              "violations",
              violated.violations(),
              (each, violation) ->
                  writeViolation(
                      each, violation, violated.uniqueKeys().getOrDefault(violation, List.of())));
    } else if (status.outcome() instanceof Outcome.Conflicted conflicted) {
      out.listIfAny("contended", conflicted.conflictKeys(), ConflictKey::write);
    }
    out.end();
  }

  private void readMember(String name, JsonIn in) {
    switch (name) {
      case "batchId" -> batchId = in.string();
      case "state" -> state = in.constant(BatchState.class);
      case "operationCount" -> operationCount = in.number();
      case "digest" -> digest = Digest.parse(in.string());
      case "version" -> version = in.number();
      case "counts" ->
          in.object("counts").forEach(effect -> counts.put(Effect.valueOf(effect), in.number()));
      case "results" -> results = in.list(OperationResultJson::read);
      case "violations" -> violations = in.list(this::readViolation);
      case "violationCount" -> violationCount = in.number();
      case "conditionFailed" -> conditionFailed = in.flag();
      case "contended" -> conflictKeys = in.list(ConflictKey::read);
      case "reason" -> reason = in.string();
      default -> in.skip();
    }
  }

  private @Nullable Outcome outcome(BatchState state) {
    counts.values().removeIf(count -> count == 0);
    return switch (state) {
      case NEW, READY_FOR_PROCESSING -> null;
      case COMPLETED -> new Outcome.Applied(JsonIn.required(version, "version"), counts, results);
      case DISCARDED -> new Outcome.Discarded(JsonIn.required(reason, "reason"));
      case REJECTED ->
          violations.isEmpty()
              ? new Outcome.Conflicted(JsonIn.required(conflictKeys, "contended"))
              : new Outcome.Violated(violations, violationCount, conditionFailed, uniqueKeys);
    };
  }

  private Violation readViolation(JsonIn in) {
    Long index = null;
    Violation.Kind kind = null;
    String type = null;
    String id = null;
    ResourceKey related = null;
    String message = null;
    List<String> uniqueKey = List.of();
    for (String name : in.object("a violation")) {
      switch (name) {
        case "index" -> index = in.number();
        case "kind" -> kind = in.constant(Violation.Kind.class);
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "related" -> related = ResourceKeys.read(in);
        case "message" -> message = in.string();
        case "uniqueKey" -> uniqueKey = in.list(JsonIn::string);
        default -> in.skip();
      }
    }
    Violation violation =
        new Violation(
            JsonIn.required(index, "index"),
            JsonIn.required(kind, "kind"),
            ResourceKeys.required(type, id),
            Optional.ofNullable(related),
            JsonIn.required(message, "message"));
    if (!uniqueKey.isEmpty()) {
      uniqueKeys.put(violation, uniqueKey);
    }
    return violation;
  }

  private static void writeViolation(JsonOut out, Violation violation, List<String> uniqueKey) {
    out.begin().number("index", violation.index()).string("kind", violation.kind().name());
    ResourceKeys.writeMembers(out, violation.key());
    violation.related().ifPresent(related -> ResourceKeys.write(out.name("related"), related));
    out.listIfAny("uniqueKey", uniqueKey, JsonOut::string)
        .string("message", violation.message())
        .end();
  }
}

package dev.stagebatch.store.format;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Encodes batch statuses and results. An applied batch's status is binary; others are JSON. */
public final class StatusFormat {
  private static final List<Effect> EFFECTS =
      List.of(Effect.CREATED, Effect.UPDATED, Effect.DELETED, Effect.UNCHANGED);

  private StatusFormat() {}

  public static void write(BytesOut out, Status status) {
    if (!(status.outcome() instanceof Outcome.Applied applied)) {
      out.int8(0).bytes(JsonOut.bytes(status::write));
      return;
    }
    out.int8(1)
        .int64(status.fingerprint().count())
        .digest(status.fingerprint().digest())
        .int64(applied.version());
    EFFECTS.forEach(effect -> out.int64(applied.counts().getOrDefault(effect, 0L)));
    out.int8(applied.results() == null ? 0 : 1);
    if (applied.results() != null) {
      writeResults(out, applied.results());
    }
  }

  public static Status read(String batchId, BytesIn in) {
    if (!in.flag()) {
      return JsonIn.parse(in.string(), Status::read);
    }
    Fingerprint fingerprint = new Fingerprint(in.int64(), in.digest());
    long version = in.int64();
    Map<Effect, Long> counts = new EnumMap<>(Effect.class);
    EFFECTS.forEach(effect -> counts.put(effect, in.int64()));
    counts.values().removeIf(count -> count == 0);
    return Status.finished(
        batchId,
        fingerprint,
        new Outcome.Applied(version, counts, in.flag() ? readResults(in) : null));
  }

  public static BytesOut writeResults(BytesOut out, List<OperationResult> results) {
    out.int32(results.size());
    results.forEach(result -> writeResult(out.key(result.key()), result));
    return out;
  }

  public static List<OperationResult> readResults(BytesIn in) {
    return in.list(result -> readResult(result.key(), result));
  }

  /** Writes a result, apart from its key, which the caller stores separately. */
  public static void writeResult(BytesOut out, OperationResult result) {
    out.int8(EFFECTS.indexOf(result.effect())).int64(result.version());
  }

  public static OperationResult readResult(ResourceKey key, BytesIn in) {
    return new OperationResult(key, EFFECTS.get(in.int8()), in.int64());
  }
}

package dev.stagebatch.internal.batch;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.ReadGuard;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Identifies a batch's content by its operation count and a digest. The digest is a hash chain in
 * which each operation or guard is hashed with the digest so far. It is therefore the same however
 * the batch is split into parts, and can be extended without the earlier operations.
 */
public record Fingerprint(long count, Digest digest) {
  public static final Fingerprint EMPTY = new Fingerprint(0, Digest.ZERO);

  /** The fingerprint recorded for a request to drop a store. No batch has this fingerprint. */
  public static final Fingerprint DROP = new Fingerprint(0, new BytesOut().string("drop").hash());

  public Fingerprint plus(Batch part) {
    Fingerprint fingerprint = this;
    BytesOut link = new BytesOut();
    for (Op op : part.operations()) {
      fingerprint = fingerprint.plus(op, link.clear());
    }
    for (ReadGuard guard : part.guards()) {
      link.clear().digest(fingerprint.digest).string("guard");
      if (guard instanceof ReadGuard.OnKey on) {
        link.key(on.key()).int64(on.version());
      } else if (guard instanceof ReadGuard.OnQuery on) {
        on.spec().addTo(link.string("")).int64(on.count()).int64(on.version());
      } else if (guard instanceof ReadGuard.OnFollower on) {
        link.string("")
            .string("")
            .string(on.name())
            .int64(on.position() == null ? Op.ANY_VERSION : on.position())
            .int64(on.moveTo());
      } else if (guard instanceof ReadGuard.OnStore on) {
        link.string("").string("").string("").string(on.identity());
      }
      fingerprint = new Fingerprint(fingerprint.count, link.hash());
    }
    return fingerprint;
  }

  public Fingerprint plus(Op op) {
    return plus(op, new BytesOut());
  }

  private Fingerprint plus(Op op, BytesOut link) {
    link.digest(digest).string(op.verb().toString()).key(op.key()).int64(op.expectedVersion());
    op.payload().addToDigest(link);
    return new Fingerprint(count + 1, link.hash());
  }

  /** Reads the expected fingerprint from a submit request. An empty JSON object means none. */
  public static Optional<Fingerprint> read(JsonIn in) {
    Long count = null;
    Digest digest = null;
    for (String name : in.object("a submission")) {
      switch (name) {
        case "operationCount" -> count = in.number();
        case "digest" -> digest = Digest.parse(in.string());
        default -> in.unknown("operationCount, digest");
      }
    }
    return count == null && digest == null
        ? Optional.empty()
        : Optional.of(
            new Fingerprint(
                JsonIn.required(count, "operationCount"), JsonIn.required(digest, "digest")));
  }

  /** Writes the body of a request to submit a staged batch. */
  public static void write(JsonOut out, @Nullable Fingerprint fingerprint) {
    out.begin();
    if (fingerprint != null) {
      fingerprint.writeMembers(out);
    }
    out.end();
  }

  void writeMembers(JsonOut out) {
    out.number("operationCount", count).string("digest", digest.toString());
  }
}

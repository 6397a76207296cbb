package dev.stagebatch.internal.wire;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Identifies a batch's content. The digest is a chain with one link per operation or guard, so it
 * does not depend on where parts begin and end, and can be continued from its last value.
 */
public record Tally(long count, Digest digest) {
  public static final Tally EMPTY = new Tally(0, Digest.ZERO);

  public Tally plus(Batch part) {
    Tally tally = this;
    for (Op op : part.operations()) {
      tally = tally.plus(op);
    }
    for (Guard guard : part.guards()) {
      BytesOut link = new BytesOut().digest(tally.digest).string("guard");
      if (guard instanceof Guard.OnKey on) {
        link.key(on.key()).int64(on.version());
      } else if (guard instanceof Guard.OnRange on) {
        on.range().addTo(link.string("")).int64(on.count()).int64(on.version());
      }
      tally = new Tally(tally.count, link.hash());
    }
    return tally;
  }

  public Tally plus(Op op) {
    BytesOut link =
        new BytesOut().digest(digest).string(op.verb()).key(op.key()).int64(op.expectedVersion());
    if (op.content() != null) {
      link.digest(op.content().value().digest()).digest(op.content().refsDigest());
    }
    return new Tally(count + 1, link.hash());
  }

  /** Reads the body of a submit, which is an empty object if there is nothing to compare. */
  public static Optional<Tally> read(JsonIn in) {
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
            new Tally(JsonIn.required(count, "operationCount"), JsonIn.required(digest, "digest")));
  }

  /** Writes the body of a submit. */
  public static void write(JsonOut out, @Nullable Tally tally) {
    out.begin();
    if (tally != null) {
      tally.writeMembers(out);
    }
    out.end();
  }

  void writeMembers(JsonOut out) {
    out.number("operationCount", count).string("digest", digest.toString());
  }
}

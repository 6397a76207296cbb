package dev.stagebatch.store.format;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ResourceContent;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Encodes a staged part, which is one request's share of a batch that is uploaded in several. The
 * encoding includes each value's digest, so that applying the part need not parse the value again.
 */
public final class PartFormat {
  /** The kinds of operation with a binary encoding. Never reorder: their positions are stored. */
  private static final List<Op.Verb> COMPACT_VERBS =
      List.of(Op.Verb.WRITE, Op.Verb.CREATE, Op.Verb.UPDATE, Op.Verb.DELETE, Op.Verb.CHECK);

  /** Written instead of a verb's code when the whole operation follows as JSON. */
  private static final int AS_JSON = 100;

  private PartFormat() {}

  public static byte[] encode(Batch part) {
    BytesOut out =
        new BytesOut(part.operations().stream().mapToInt(PartFormat::roughSize).sum())
            .int32(part.operations().size());
    part.operations().forEach(op -> writeOp(out.key(op.key()), op));
    out.int32(part.guards().size());
    part.guards().forEach(guard -> writeGuard(out, guard));
    // Index definitions are last and optional: parts upgraded from storage format 1 have none.
    if (!part.indexes().isEmpty()) {
      out.int32(part.indexes().size());
      part.indexes()
          .forEach(index -> out.bytes(JsonOut.bytes(json -> IndexDefinition.write(json, index))));
    }
    return out.toArray();
  }

  public static Batch decode(byte[] bytes) {
    BytesIn in = new BytesIn(bytes);
    return new Batch(
        in.list(op -> readOp(op.key(), op)),
        in.list(PartFormat::readGuard),
        in.hasMore()
            ? in.list(index -> JsonIn.parse(index.string(), IndexDefinition::read))
            : List.of());
  }

  public static void writeGuard(BytesOut out, ReadGuard guard) {
    out.bytes(JsonOut.bytes(json -> ReadGuard.write(json, guard)));
  }

  public static ReadGuard readGuard(BytesIn in) {
    return JsonIn.parse(in.string(), ReadGuard::read);
  }

  /** Writes an operation, apart from its key, which the caller stores separately. */
  public static void writeOp(BytesOut out, Op op) {
    int code = COMPACT_VERBS.indexOf(op.verb());
    if (code < 0) {
      out.int8(AS_JSON).bytes(JsonOut.bytes(json -> Op.write(json, op)));
      return;
    }
    writeContent(out.int8(code), op.content().orElse(null));
    out.int64(op.expectedVersion());
  }

  public static Op readOp(ResourceKey key, BytesIn in) {
    int code = in.int8();
    if (code == AS_JSON) {
      return JsonIn.parse(in.string(), Op::read);
    }
    Op.Verb verb = COMPACT_VERBS.get(code);
    ResourceContent content = readContent(in);
    long version = in.int64();
    return switch (verb) {
      case WRITE, UPDATE -> new Op.Write(key, requireNonNull(content), version, List.of());
      case CREATE -> new Op.Create(key, requireNonNull(content), List.of());
      case DELETE -> new Op.Delete(key, version, List.of());
      case CHECK -> new Op.Check(key, version, List.of());
      default -> throw new AssertionError(verb + " has no compact form.");
    };
  }

  public static void writeContent(BytesOut out, @Nullable ResourceContent content) {
    out.int8(content == null ? 0 : 1);
    if (content != null) {
      out.bytes(content.value().utf8())
          .digest(content.value().digest())
          .int32(content.refs().size());
      content.refs().forEach(out::key);
      out.digest(content.refsDigest());
    }
  }

  public static @Nullable ResourceContent readContent(BytesIn in) {
    if (!in.flag()) {
      return null;
    }
    int bytes = in.peekLength();
    return new ResourceContent(
        new CompactJson(in.string(), bytes, in.digest()), in.list(BytesIn::key), in.digest());
  }

  private static int roughSize(Op op) {
    return 100
        + op.key().id().length()
        + op.content()
            .map(content -> content.value().bytes() + 50 * content.refs().size())
            .orElse(0);
  }
}

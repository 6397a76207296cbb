package dev.stagebatch.store.format;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ResourceContent;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Operations and parts as bytes. Digests are kept, so that promotion parses no value again. */
public final class PartFormat {
  private static final List<Operation.Kind> KINDS =
      List.of(
          Operation.Kind.WRITE,
          Operation.Kind.CREATE,
          Operation.Kind.UPDATE,
          Operation.Kind.DELETE,
          Operation.Kind.CHECK);

  /** In place of a kind: the operation follows as JSON. */
  private static final int AS_JSON = 100;

  private PartFormat() {}

  public static byte[] encode(Batch part) {
    BytesOut out =
        new BytesOut(part.operations().stream().mapToInt(PartFormat::roughSize).sum())
            .int32(part.operations().size());
    part.operations().forEach(op -> writeOp(out.key(op.key()), op));
    out.int32(part.guards().size());
    part.guards().forEach(guard -> writeGuard(out, guard));
    if (!part.indexes()
        .isEmpty()) { // last and optional, since the upgrade takes over parts without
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

  /** Writes all of an operation but its key. */
  public static void writeOp(BytesOut out, Op op) {
    if (op.increment() != null || op.condition() != null) {
      out.int8(AS_JSON).bytes(JsonOut.bytes(json -> Op.write(json, op)));
      return;
    }
    writeContent(out.int8(KINDS.indexOf(op.kind())), op.content());
    out.int64(op.expectedVersion());
  }

  public static Op readOp(ResourceKey key, BytesIn in) {
    int kind = in.int8();
    return kind == AS_JSON
        ? JsonIn.parse(in.string(), Op::read)
        : new Op(KINDS.get(kind), key, readContent(in), in.int64());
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
        new JsonText(in.string(), bytes, in.digest()), in.list(BytesIn::key), in.digest());
  }

  private static int roughSize(Op op) {
    return 100
        + op.key().id().length()
        + (op.content() == null
            ? 0
            : op.content().value().bytes() + 50 * op.content().refs().size());
  }
}

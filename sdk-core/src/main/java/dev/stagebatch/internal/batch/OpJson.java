package dev.stagebatch.internal.batch;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.field.NumericType;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The JSON form of an operation: one flat object, whose members depend on its verb. */
final class OpJson {
  private static final List<String> OF_INCREMENT =
      List.of("field", "formerly", "orElse", "createAs", "by", "fits", "withoutDecimals");

  private String verb = "write";
  private @Nullable String type;
  private @Nullable String id;
  private @Nullable JsonText value;
  private @Nullable List<ResourceKey> refs;
  private @Nullable Long version;
  private final FieldPath.JsonMembers field = new FieldPath.JsonMembers();
  private @Nullable String createAs;
  private @Nullable String amount;
  private NumericType fits = NumericType.DECIMAL;
  private boolean withoutDecimals;
  private @Nullable Filter condition;
  private boolean namesAnIncrement;

  private OpJson() {}

  static Op read(JsonIn in) {
    OpJson json = new OpJson();
    for (String name : in.object("an operation")) {
      json.readMember(name, in);
    }
    return json.toOp();
  }

  static void write(JsonOut out, Op op) {
    ResourceKeys.writeMembers(out.begin().string("op", op.verb()), op.key());
    if (op.content() != null) {
      writeContent(out, op.content().value().text(), op.content().refs());
    } else if (op.increment() != null) {
      op.increment().writeMembers(out);
    } else if (op.condition() != null) {
      op.condition().write(out.name("condition"));
    }
    if (op.expectedVersion() != Op.ANY_VERSION) {
      out.number("expectedVersion", op.expectedVersion());
    }
    out.end();
  }

  static JsonOut writeContent(JsonOut out, String json, List<ResourceKey> refs) {
    return out.raw("value", json).listIfAny("refs", refs, ResourceKeys::write);
  }

  private void readMember(String name, JsonIn in) {
    switch (name) {
      case "op" -> verb = in.string();
      case "type" -> type = in.string();
      case "id" -> id = in.id();
      case "value" -> value = in.value();
      // Repeats do not count as references, but memory must stay bounded.
      case "refs" ->
          refs = in.optional(list -> list.list(ResourceKeys::read, 10 * Limits.REFERENCES));
      case "expectedVersion" -> version = in.optional(JsonIn::number);
      case "condition" -> condition = Filter.read(in);
      default -> readOfIncrement(name, in);
    }
  }

  private void readOfIncrement(String name, JsonIn in) {
    namesAnIncrement |= OF_INCREMENT.contains(name);
    switch (name) {
      case "field", "formerly", "orElse" -> field.read(name, in);
      case "createAs" -> createAs = in.string();
      case "by" -> amount = in.value().text();
      case "fits" -> fits = NumericType.named(in.string());
      case "withoutDecimals" -> withoutDecimals = in.flag();
      default ->
          in.unknown(
              "op, type, id, value, refs, expectedVersion, "
                  + SafeText.some(OF_INCREMENT)
                  + ", condition");
    }
  }

  private Op toOp() {
    Operation.Kind kind = Op.kindOf(verb);
    ResourceKey key = ResourceKeys.required(type, id);
    boolean increments = verb.equals("increment");
    boolean requires = verb.equals("require");
    refuseIf(
        namesAnIncrement && !increments,
        "Only an increment takes \"field\", \"formerly\", \"orElse\", \"createAs\", \"by\", \"fits\" or \"withoutDecimals\".");
    refuseIf(condition != null && !requires, "Only a require takes a \"condition\".");
    if (!increments && !requires) {
      return versioned(kind, key);
    }
    refuseIf(
        hasContent() || version != null,
        "An increment or a require takes no \"value\", \"refs\" or \"expectedVersion\". For a version, add a check.");
    return requires
        ? Op.requiring(key, JsonIn.required(condition, "condition"), List.of())
        : Op.incrementing(key, increment(), List.of());
  }

  private Increment increment() {
    FieldPath path = field.toField(FieldKind.NUMBER);
    return new Increment(path, createAs, JsonIn.required(amount, "by"), fits, withoutDecimals);
  }

  private Op versioned(Operation.Kind kind, ResourceKey key) {
    if (kind == Operation.Kind.UPDATE || kind == Operation.Kind.CHECK) {
      JsonIn.required(version, "expectedVersion");
    }
    refuseIf(
        kind == Operation.Kind.CREATE && version != null, "A create takes no \"expectedVersion\".");
    long expected = version == null ? Op.ANY_VERSION : version;
    if (kind == Operation.Kind.DELETE || kind == Operation.Kind.CHECK) {
      refuseIf(hasContent(), "A delete or a check takes no \"value\" and no \"refs\".");
      return new Op(kind, key, null, expected);
    }
    ResourceContent content =
        ResourceContent.of(JsonIn.required(value, "value"), refs == null ? List.of() : refs);
    return new Op(
        kind == Operation.Kind.WRITE && version != null ? Operation.Kind.UPDATE : kind,
        key,
        content,
        expected);
  }

  private boolean hasContent() {
    return value != null || (refs != null && !refs.isEmpty());
  }

  private static void refuseIf(boolean isWrong, String why) {
    if (isWrong) {
      throw new IllegalArgumentException(why);
    }
  }
}

package dev.stagebatch.internal.batch;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.field.NumericType;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads and writes an operation as one flat JSON object, whose members depend on the verb. */
final class OpJson {
  private static final List<Op.Verb> VERBS = List.of(Op.Verb.values());
  private static final List<String> INCREMENT_MEMBERS =
      List.of("field", "formerly", "orElse", "createAs", "by", "fits", "withoutDecimals");

  private String verb = "write";
  private @Nullable String type;
  private @Nullable String id;
  private @Nullable CompactJson value;
  private @Nullable List<ResourceKey> refs;
  private @Nullable Long version;
  private final FieldDefinition.JsonMembers field = new FieldDefinition.JsonMembers();
  private @Nullable String createAs;
  private @Nullable String amount;
  private NumericType fits = NumericType.DECIMAL;
  private boolean withoutDecimals;
  private @Nullable Filter condition;
  private @Nullable Long last;
  private boolean hasIncrementMember;

  private OpJson() {}

  static Op read(JsonIn in) {
    OpJson json = new OpJson();
    for (String name : in.object("an operation")) {
      json.readMember(name, in);
    }
    return json.toOp();
  }

  static void write(JsonOut out, Op op) {
    out.begin().string("op", op.verb().toString());
    if (op instanceof Op.RaiseSequence) {
      out.string("id", op.key().id());
    } else {
      ResourceKeys.writeMembers(out, op.key());
    }
    op.payload().writeMembers(out);
    if (op.expectedVersion() != Op.ANY_VERSION) {
      out.number("expectedVersion", op.expectedVersion());
    }
    out.end();
  }

  private void readMember(String name, JsonIn in) {
    switch (name) {
      case "op" -> verb = in.string();
      case "type" -> type = in.string();
      case "id" -> id = in.id();
      case "value" -> value = in.value();
      // Limits.REFERENCES excludes duplicates, so accept a longer list, but cap it to bound memory.
      case "refs" ->
          refs = in.optional(list -> list.list(ResourceKeys::read, 10 * Limits.REFERENCES));
      case "expectedVersion" -> version = in.optional(JsonIn::number);
      case "condition" -> condition = Filter.read(in);
      case "last" -> last = in.number();
      default -> readIncrementMember(name, in);
    }
  }

  private void readIncrementMember(String name, JsonIn in) {
    hasIncrementMember |= INCREMENT_MEMBERS.contains(name);
    switch (name) {
      case "field", "formerly", "orElse" -> field.read(name, in);
      case "createAs" -> createAs = in.string();
      case "by" -> amount = in.value().text();
      case "fits" -> fits = NumericType.named(in.string());
      case "withoutDecimals" -> withoutDecimals = in.flag();
      default ->
          in.unknown(
              "op, type, id, value, refs, expectedVersion, "
                  + SafeText.abbreviatedList(INCREMENT_MEMBERS)
                  + ", condition, last");
    }
  }

  private Op toOp() {
    Op.Verb named = verbNamed(verb);
    refuseIf(
        hasIncrementMember && named != Op.Verb.INCREMENT,
        "Only an increment takes \"field\", \"formerly\", \"orElse\", \"createAs\", \"by\", \"fits\" or \"withoutDecimals\".");
    refuseIf(
        condition != null && named != Op.Verb.REQUIRE, "Only a require takes a \"condition\".");
    refuseIf(last != null && named != Op.Verb.SEQUENCE, "Only a sequence takes a \"last\".");
    long expected = version == null ? Op.ANY_VERSION : version;
    return switch (named) {
      case WRITE -> new Op.Write(key(), content(), expected, List.of());
      case UPDATE -> {
        JsonIn.required(version, "expectedVersion");
        yield new Op.Write(key(), content(), expected, List.of());
      }
      case CREATE -> new Op.Create(key(), newContent(), List.of());
      case CREATE_IF_ABSENT -> new Op.CreateIfAbsent(key(), newContent(), List.of());
      case DELETE -> {
        refuseContent();
        yield new Op.Delete(key(), expected, List.of());
      }
      case CHECK -> {
        JsonIn.required(version, "expectedVersion");
        refuseContent();
        yield new Op.Check(key(), expected, List.of());
      }
      case INCREMENT -> {
        refuseContentAndVersion();
        yield new Op.Add(key(), increment(), List.of());
      }
      case REQUIRE -> {
        refuseContentAndVersion();
        yield new Op.Require(key(), JsonIn.required(condition, "condition"), List.of());
      }
      case SEQUENCE -> {
        refuseIf(
            type != null || hasContent() || version != null,
            "A sequence takes only an \"id\" and a \"last\".");
        yield new Op.RaiseSequence(JsonIn.required(id, "id"), JsonIn.required(last, "last"));
      }
    };
  }

  private static Op.Verb verbNamed(String text) {
    for (Op.Verb each : VERBS) {
      if (each.toString().equals(text)) {
        return each;
      }
    }
    List<String> names = VERBS.stream().map(Op.Verb::toString).toList();
    int last = names.size() - 1;
    throw new IllegalArgumentException(
        "\"op\" must be %s or %s, not %s."
            .formatted(
                String.join(", ", names.subList(0, last)), names.get(last), SafeText.quoted(text)));
  }

  private ResourceKey key() {
    return ResourceKeys.required(type, id);
  }

  private ResourceContent content() {
    return ResourceContent.of(JsonIn.required(value, "value"), refs == null ? List.of() : refs);
  }

  private ResourceContent newContent() {
    refuseIf(version != null, "A create takes no \"expectedVersion\".");
    return content();
  }

  private Increment increment() {
    FieldDefinition path = field.toField(FieldKind.NUMBER);
    return new Increment(path, createAs, JsonIn.required(amount, "by"), fits, withoutDecimals);
  }

  private void refuseContent() {
    refuseIf(hasContent(), "A delete or a check takes no \"value\" and no \"refs\".");
  }

  private void refuseContentAndVersion() {
    refuseIf(
        hasContent() || version != null,
        "An increment or a require takes no \"value\", \"refs\" or \"expectedVersion\". For a version, add a check.");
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

package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.internal.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The resources of one type that meet some conditions. An empty string sets no bound.
 *
 * @param after the ids are above this one
 * @param through the ids are at most this one
 */
public record Range(
    String type,
    @Nullable ResourceKey referencing,
    String prefix,
    List<FieldEquals> where,
    String after,
    String through) {
  public Range {
    Limits.checkName("type name", type);
    for (String bound : List.of(prefix, after, through)) {
      if (!bound.isEmpty()) {
        Limits.checkResourceId(bound);
      }
    }
    if (where.size() > Limits.CONDITIONS) {
      throw new IllegalArgumentException(
          "A query may have at most " + Limits.CONDITIONS + " conditions on fields.");
    }
  }

  public static Range of(String type) {
    return new Range(type, null, "", List.of(), "", "");
  }

  public Range withReferencing(ResourceKey target) {
    return new Range(type, target, prefix, where, after, through);
  }

  public Range withPrefix(String start) {
    return new Range(type, referencing, start, where, after, through);
  }

  public Range withAfter(String id) {
    return new Range(type, referencing, prefix, where, id, through);
  }

  public Range withThrough(String id) {
    return new Range(type, referencing, prefix, where, after, id);
  }

  public Range and(FieldEquals condition) {
    return new Range(
        type,
        referencing,
        prefix,
        Stream.concat(where.stream(), Stream.of(condition)).toList(),
        after,
        through);
  }

  /** Returns the least id that the bounds allow. No id holds NUL, so none lies before it. */
  public String firstId() {
    String next = after + (char) 1;
    return Keys.ID_ORDER.compare(prefix, next) > 0 ? prefix : next;
  }

  /** Returns the least id that lies beyond the bounds, if any does. */
  public Optional<String> endId() {
    return Stream.concat(
            through.isEmpty() ? Stream.empty() : Stream.of(through + (char) 1),
            pastPrefix().stream())
        .min(Keys.ID_ORDER);
  }

  /** Tells whether the value meets the conditions on fields. */
  public boolean matches(String json) {
    return where.stream().allMatch(condition -> condition.matches(json));
  }

  /** Leaves out the values that fields are compared with, so that it is safe to log. */
  @Override
  public String toString() {
    return type
        + "/"
        + Texts.printable(prefix)
        + "*"
        + (referencing == null ? "" : " referring to " + referencing)
        + where.stream()
            .map(each -> " where " + Texts.quoted(each.field()))
            .collect(Collectors.joining());
  }

  /** Hashing the JSON form would tie a digest to how one Jackson release escapes text. */
  public BytesOut addTo(BytesOut hashed) {
    hashed.string(type).string(prefix).string(after).string(through).int32(where.size());
    where.forEach(condition -> hashed.string(condition.field()).string(condition.json()));
    return referencing == null ? hashed.string("") : hashed.key(referencing);
  }

  private Optional<String> pastPrefix() {
    for (int end = prefix.length(); end > 0; end = prefix.offsetByCodePoints(end, -1)) {
      int last = prefix.codePointBefore(end);
      if (last < Character.MAX_CODE_POINT) {
        int next = last + 1 == Character.MIN_SURROGATE ? Character.MAX_SURROGATE + 1 : last + 1;
        return Optional.of(
            prefix.substring(0, end - Character.charCount(last)) + Character.toString(next));
      }
    }
    return Optional.empty();
  }

  public static Range read(JsonIn in) {
    String type = null;
    ResourceKey referencing = null;
    String prefix = "";
    List<FieldEquals> where = List.of();
    String after = "";
    String through = "";
    for (String name : in.object("a range")) {
      switch (name) {
        case "type" -> type = in.string();
        case "referencing" -> referencing = Keys.read(in);
        case "idPrefix" -> prefix = in.string();
        case "where" -> where = in.list(FieldEquals::read, Limits.CONDITIONS);
        case "after" -> after = in.string();
        case "through" -> through = in.string();
        default -> in.unknown("type, referencing, idPrefix, where, after, through");
      }
    }
    return new Range(JsonIn.required(type, "type"), referencing, prefix, where, after, through);
  }

  public static void write(JsonOut out, Range range) {
    out.begin().string("type", range.type);
    if (range.referencing != null) {
      Keys.write(out.name("referencing"), range.referencing);
    }
    out.string("idPrefix", orNull(range.prefix))
        .listIfAny("where", range.where, FieldEquals::write)
        .string("after", orNull(range.after))
        .string("through", orNull(range.through))
        .end();
  }

  private static @Nullable String orNull(String bound) {
    return bound.isEmpty() ? null : bound;
  }
}

package dev.stagebatch.server.cli.records;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.MemberEditor;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Applies {@code --from mongodb}, {@code --null} and {@code --camel-case} to a JSON record. */
final class JsonRecordRewriter {
  private static final int UUID_BYTES = 16;

  private final RecordOptions options;

  JsonRecordRewriter(RecordOptions options) {
    this.options = options;
  }

  String rewrite(String record) {
    boolean changesNothing =
        !options.camelCase && !options.isFromMongoDb() && options.nulls.isEmpty();
    return changesNothing ? record : rewrite(record, true);
  }

  private String rewrite(String json, boolean isRecord) {
    return switch (json.charAt(0)) {
      case '{' -> rewriteObject(MemberEditor.membersOf(json), isRecord);
      case '[' ->
          JsonIn.parse(json, in -> in.list(JsonIn::valueText)).stream()
              .map(element -> rewrite(element, false))
              .collect(Collectors.joining(",", "[", "]"));
      case '"' -> !options.nulls.isEmpty() && options.meansNull(textOf(json)) ? "null" : json;
      default -> json;
    };
  }

  private String rewriteObject(Map<String, String> members, boolean isRecord) {
    String unwrapped = options.isFromMongoDb() && !isRecord ? unwrap(members) : null;
    if (unwrapped != null) {
      return unwrapped;
    }
    Map<String, String> namesInTheFile = new HashMap<>();
    StringJoiner object = new StringJoiner(",", "{", "}");
    members.forEach(
        (name, value) -> {
          String stored =
              isRecord && options.isFromMongoDb() && name.equals("_id")
                  ? "id"
                  : options.storedName(name);
          String other = namesInTheFile.put(stored, name);
          if (other != null) {
            throw new IllegalArgumentException(
                "Both %s and %s would be stored as %s. Rename one of them."
                    .formatted(
                        SafeText.quoted(other), SafeText.quoted(name), SafeText.quoted(stored)));
          }
          object.add(JsonOut.quoted(stored) + ":" + rewrite(value, false));
        });
    return object.toString();
  }

  /** Returns the plain JSON for a value in Extended JSON, or null if there is none for it. */
  private static @Nullable String unwrap(Map<String, String> wrapper) {
    if (wrapper.size() != 1) {
      return null;
    }
    String kind = wrapper.keySet().iterator().next();
    String value = requireNonNull(wrapper.get(kind));
    return switch (kind) {
      case "$oid", "$uuid", "$symbol", "$code" -> value;
      case "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal" ->
          CellParser.number(textOf(value), CellParser.DecimalMark.NOT_GIVEN);
      case "$date" -> JsonOut.quoted(instantOf(value).toString());
      case "$binary" -> value.startsWith("{") ? binary(MemberEditor.membersOf(value)) : null;
      case "$undefined" -> "null";
      default -> null;
    };
  }

  private static Instant instantOf(String date) {
    String json =
        date.startsWith("{") ? Objects.toString(unwrap(MemberEditor.membersOf(date)), date) : date;
    try {
      return json.startsWith("\"")
          ? OffsetDateTime.parse(textOf(json).replaceFirst("([-+]\\d\\d)(\\d\\d)$", "$1:$2"))
              .toInstant()
          : Instant.ofEpochMilli(Long.parseLong(json));
    } catch (DateTimeException | NumberFormatException e) {
      throw new IllegalArgumentException(
          "The $date %s is neither an ISO 8601 time with an offset, nor milliseconds."
              .formatted(SafeText.quoted(textOf(json))),
          e);
    }
  }

  /** Subtype 4 is a UUID. Any other becomes Base64 text, which Jackson reads as a byte array. */
  private static @Nullable String binary(Map<String, String> binary) {
    String base64 = binary.get("base64");
    if (base64 == null || !textOf(binary.getOrDefault("subType", "")).matches("0?4")) {
      return base64;
    }
    ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(textOf(base64)));
    return bytes.remaining() == UUID_BYTES
        ? JsonOut.quoted(new UUID(bytes.getLong(), bytes.getLong()).toString())
        : base64;
  }

  private static String textOf(String json) {
    return json.startsWith("\"") ? JsonIn.parse(json, JsonIn::string) : json;
  }
}

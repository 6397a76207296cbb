package dev.stagebatch.internal.field;

import com.fasterxml.jackson.core.JsonParser;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides how a field's values compare. Each kind's encoding is stored, and must never change. */
public enum FieldKind {
  TEXT("text"),
  CASELESS("text-ignoring-case"),
  NUMBER("number"),
  TIME("time"),
  BOOLEAN("boolean");

  private final String word;

  FieldKind(String word) {
    this.word = word;
  }

  public static FieldKind named(String word) {
    for (FieldKind kind : values()) {
      if (kind.word.equals(word)) {
        return kind;
      }
    }
    throw new IllegalArgumentException(
        "\"kind\" must be one of " + List.of(values()) + ", not " + SafeText.quoted(word) + ".");
  }

  public boolean isText() {
    return this == TEXT || this == CASELESS;
  }

  /** Encodes a JSON value as {@link SortableBytes}, or returns null if it is not of this kind. */
  public byte @Nullable [] encode(String json) {
    try (JsonParser parser = JsonIn.FACTORY.createParser(json)) {
      parser.nextToken();
      return encode(parser);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  byte @Nullable [] encode(JsonParser at) throws IOException {
    return switch (at.currentToken()) {
      case VALUE_STRING -> encodeString(at.getText());
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT ->
          this == NUMBER ? SortableNumbers.encode(at.getText()) : null;
      case VALUE_FALSE -> this == BOOLEAN ? new byte[] {1} : null;
      case VALUE_TRUE -> this == BOOLEAN ? new byte[] {2} : null;
      default -> null;
    };
  }

  byte @Nullable [] encodeString(String text) {
    return switch (this) {
      case TEXT -> SortableText.encode(text);
      case CASELESS -> SortableText.encode(SortableText.fold(text));
      case TIME -> SortableTimes.encode(text);
      case NUMBER, BOOLEAN -> null;
    };
  }

  /**
   * Returns the one JSON value that stands for all values that compare equal to the given one. A
   * number or a time that is too large for Java's classes keeps its spelling.
   *
   * @param text a value of this kind, without quotes
   */
  public String canonicalJson(String text) {
    return switch (this) {
      case TEXT -> JsonOut.quoted(text);
      case CASELESS -> JsonOut.quoted(SortableText.fold(text));
      case TIME -> JsonOut.quoted(SortableTimes.inUtc(text));
      case BOOLEAN -> text;
      case NUMBER -> {
        BigDecimal number = ExactNumbers.parse(text);
        yield number == null ? text : ExactNumbers.withoutTrailingZeros(number).toPlainString();
      }
    };
  }

  /** Returns the kind's name as used in the protocol. */
  @Override
  public String toString() {
    return word;
  }
}

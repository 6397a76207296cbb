package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads messages from a JSON stream. Each reading method expects the parser on the first token of a
 * value, and leaves it on the last. Invalid input causes an {@link IllegalArgumentException} that
 * names the problem. A failure of the stream causes an {@link UncheckedIOException}.
 */
public final class JsonIn {
  /** Raises Jackson's default size limits, which would reject values that the store allows. */
  public static final StreamReadConstraints CONSTRAINTS =
      StreamReadConstraints.builder()
          .maxStringLength(Limits.VALUE_BYTES)
          .maxNameLength(Limits.VALUE_BYTES)
          .maxNumberLength(Limits.VALUE_BYTES)
          .build();

  /** Creates parsers that keep member names, which are user data, out of a shared symbol table. */
  public static final JsonFactory FACTORY =
      new JsonFactoryBuilder()
          .streamReadConstraints(CONSTRAINTS)
          .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
          .build();

  private static final int FEW_MEMBERS = 8;

  private final JsonParser parser;

  /** The whole document, or null if it is streamed. */
  private final @Nullable String text;

  private final boolean strict;
  private String member = "";

  private JsonIn(JsonParser parser, @Nullable String text, boolean strict) {
    this.parser = parser;
    this.text = text;
    this.strict = strict;
  }

  /** Wraps a parser from {@link #FACTORY} at its current token. Unknown keys are rejected. */
  public static JsonIn at(JsonParser parser) {
    return new JsonIn(parser, null, true);
  }

  /** Reads a whole request. Unknown keys are rejected, so that a misspelt key is not ignored. */
  public static <T> T request(InputStream utf8, Function<JsonIn, T> reader) {
    return readDocument(() -> parser(utf8), null, true, reader);
  }

  /** Reads a whole reply. Unknown keys are skipped, since the server may be a newer release. */
  public static <T> T reply(InputStream utf8, Function<JsonIn, T> reader) {
    return readDocument(() -> parser(utf8), null, false, reader);
  }

  /** Reads a whole reply that is already in memory, which is faster than streaming it. */
  public static <T> T reply(byte[] utf8, Function<JsonIn, T> reader) {
    String json = new String(utf8, UTF_8);
    return json.indexOf('\ufffd') >= 0 // the replacement character may stand for malformed UTF-8
        ? reply(new ByteArrayInputStream(utf8), reader)
        : readDocument(() -> FACTORY.createParser(json), json, false, reader);
  }

  /** Reads a whole document from a {@code String}. Unknown keys are rejected. */
  public static <T> T parse(String json, Function<JsonIn, T> reader) {
    return readDocument(() -> FACTORY.createParser(json), json, true, reader);
  }

  /** Iterates over an object's keys. The caller must read or skip the value of each key. */
  public Iterable<String> object(String what) {
    if (parser.currentToken() != JsonToken.START_OBJECT) {
      throw new IllegalArgumentException(
          "Expected " + what + " as a JSON object, but found " + found() + ".");
    }
    return MemberNames::new;
  }

  public <T> List<T> list(Function<JsonIn, T> element) {
    return list(element, Integer.MAX_VALUE);
  }

  public <T> List<T> list(Function<JsonIn, T> element, int limit) {
    expect(parser.currentToken() == JsonToken.START_ARRAY, "an array");
    String name = member;
    List<T> list = new ArrayList<>();
    while (next() != JsonToken.END_ARRAY) {
      if (list.size() == limit) {
        throw new IllegalArgumentException(
            "\"" + name + "\" may hold at most " + SafeText.count(limit, "element") + ".");
      }
      try {
        list.add(element.apply(this));
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(name + "[" + list.size() + "]: " + e.getMessage(), e);
      }
    }
    return list;
  }

  /** Reads an object that has one required member, and returns that member's value. */
  public <T> T singleMember(String key, Function<JsonIn, T> reader) {
    T value = null;
    for (String name : object("a message with " + SafeText.quoted(key))) {
      if (name.equals(key)) {
        value = reader.apply(this);
      } else {
        unknown(key);
      }
    }
    return required(value, key);
  }

  public <T> List<T> listIn(String key, Function<JsonIn, T> element) {
    return singleMember(key, in -> in.list(element));
  }

  public String string() {
    expect(parser.currentToken() == JsonToken.VALUE_STRING, "a string");
    return io(parser::getText);
  }

  /** Reads a resource id. An integer is accepted too, since exported files often have such ids. */
  public String id() {
    JsonToken token = parser.currentToken();
    expect(
        token == JsonToken.VALUE_STRING || token == JsonToken.VALUE_NUMBER_INT,
        "a string or a whole number");
    return io(parser::getText);
  }

  /** Reads a non-negative integer, such as a count, an index or a version. */
  public long number() {
    boolean fits =
        parser.currentToken() == JsonToken.VALUE_NUMBER_INT && io(parser::getTextLength) <= 19;
    long number = fits ? io(parser::getLongValue) : -1;
    expect(number >= 0, "a whole number from 0 up");
    return number;
  }

  public boolean flag() {
    expect(parser.currentToken().isBoolean(), "true or false");
    return parser.currentToken() == JsonToken.VALUE_TRUE;
  }

  public <E extends Enum<E>> E constant(Class<E> type) {
    return Enum.valueOf(type, string());
  }

  /** Reads any JSON value, and enforces the size and depth limits for a resource's value. */
  public CompactJson value() {
    return io(() -> JsonCompactor.read(parser));
  }

  /** Reads the text of a value that the server has already checked and compacted. */
  public String valueText() {
    if (text == null || !parser.currentToken().isStructStart()) {
      return value().text();
    }
    int start = (int) parser.currentTokenLocation().getCharOffset();
    skip();
    return text.substring(start, (int) parser.currentLocation().getCharOffset());
  }

  /** Returns null for a JSON {@code null}, and otherwise reads the value with the reader. */
  public <T> @Nullable T optional(Function<JsonIn, T> reader) {
    return parser.currentToken() == JsonToken.VALUE_NULL ? null : reader.apply(this);
  }

  /** Rejects an unknown key with a message that lists the known keys, or skips it in a reply. */
  public void unknown(String known) {
    if (strict) {
      throw new IllegalArgumentException(
          "The key " + SafeText.quoted(member) + " is unknown. The keys here are: " + known + ".");
    }
    skip();
  }

  public void skip() {
    io(parser::skipChildren);
  }

  public static <T> T required(@Nullable T value, String key) {
    if (value == null) {
      throw new IllegalArgumentException("The key \"" + key + "\" is missing.");
    }
    return value;
  }

  /** Advances to the next token and returns it, or returns null at the end of the input. */
  public @Nullable JsonToken next() {
    try {
      return parser.nextToken();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  static IllegalArgumentException repeated(String key) {
    return new IllegalArgumentException(
        "The key " + SafeText.quoted(key) + " is repeated in one object. Keep one of them.");
  }

  private static JsonParser parser(InputStream utf8) throws IOException {
    // Jackson's own decoder accepts some malformed UTF-8, so the JDK's decoder is used.
    return FACTORY.createParser(new InputStreamReader(utf8, UTF_8.newDecoder()));
  }

  private static <T> T readDocument(
      Read<JsonParser> source, @Nullable String text, boolean strict, Function<JsonIn, T> reader) {
    try (JsonParser parser = source.run()) {
      JsonIn in = new JsonIn(parser, text, strict);
      if (in.next() == null) {
        throw new IllegalArgumentException("Expected JSON, but the text is empty.");
      }
      T message = reader.apply(in);
      if (in.next() != null) {
        throw new IllegalArgumentException("Expected one JSON value, but more follows it.");
      }
      return message;
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private void expect(boolean met, String what) {
    if (!met) {
      throw new IllegalArgumentException(
          SafeText.quoted(member) + " must be " + what + ", but it is " + found() + ".");
    }
  }

  private String found() {
    return switch (parser.currentToken()) {
      case START_OBJECT -> "an object";
      case START_ARRAY -> "an array";
      case VALUE_STRING -> "a string";
      default -> SafeText.quoted(io(parser::getText)).replace("\"", "");
    };
  }

  private static <T> T io(Read<T> step) {
    try {
      return step.run();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private static RuntimeException failure(IOException e) {
    if (e instanceof StreamConstraintsException) {
      return JsonCompactor.tooLarge();
    } else if (e instanceof JsonEOFException) {
      return new IllegalArgumentException("Malformed JSON: it ends in the middle of a value.", e);
    } else if (e instanceof JsonProcessingException json) {
      // Removes the source location and the advice on features that Jackson appends.
      String why =
          json.getOriginalMessage()
              .replaceFirst(
                  "(?s)( \\((for|start marker)[^(]*\\[Source|: enable `| \\(not recognized as one).*",
                  "");
      return new IllegalArgumentException("Malformed JSON: " + SafeText.printable(why) + ".", e);
    } else if (e instanceof CharacterCodingException) {
      return new IllegalArgumentException("The text is not valid UTF-8.", e);
    }
    return new UncheckedIOException(e);
  }

  private interface Read<T> {
    T run() throws IOException;
  }

  private final class MemberNames implements Iterator<String> {
    /** The keys read so far. A list is enough unless the object has unusually many keys. */
    private Collection<String> seen = new ArrayList<>(FEW_MEMBERS);

    @Override
    public boolean hasNext() {
      return parser.currentToken() == JsonToken.FIELD_NAME
          || JsonIn.this.next() == JsonToken.FIELD_NAME;
    }

    @Override
    public String next() {
      member = io(parser::currentName);
      if (seen.contains(member)) {
        throw repeated(member);
      }
      seen = seen.size() == FEW_MEMBERS ? new HashSet<>(seen) : seen;
      seen.add(member);
      JsonIn.this.next();
      return member;
    }
  }
}

package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** Copies one JSON value from a parser into a {@link CompactJson}, without building a tree. */
public final class JsonCompactor {
  /** A longer token may span several parser buffers, which are costly to join into one. */
  private static final int SHORT_TOKEN = 4000;

  private final JsonParser parser;
  private byte[] text = new byte[256];
  private int size;

  /** A copy of {@code text} for hashing, in which each finished object has its members sorted. */
  private byte[] sorted = {};

  private int copied;

  /** A member's offsets in {@code text}, and in {@code sorted} until its own object is sorted. */
  private record Member(int start, int nameEnd, int end) {}

  private JsonCompactor(JsonParser parser) {
    this.parser = parser;
  }

  public static CompactJson read(JsonParser parser) throws IOException {
    JsonCompactor copy = new JsonCompactor(parser);
    copy.value(0);
    copy.copyToSorted();
    Digest digest = Digest.of(copy.sorted, copy.size);
    copy.sorted = copy.text; // frees the sorted copy before decoding allocates more
    return new CompactJson(CompactJson.decode(copy.text, 0, copy.size), copy.size, digest);
  }

  static IllegalArgumentException tooLarge() {
    return new IllegalArgumentException(
        "A value may take at most 8 MiB as JSON. Split it into several resources.");
  }

  private void value(int depth) throws IOException {
    JsonToken token = parser.currentToken();
    if (token.isStructStart() && depth == Limits.VALUE_DEPTH) {
      throw new IllegalArgumentException(
          "A value may be nested at most " + Limits.VALUE_DEPTH + " deep.");
    }
    switch (token) {
      case START_OBJECT -> object(depth + 1);
      case START_ARRAY -> array(depth + 1);
      case VALUE_STRING -> {
        if (parser.getTextLength() > SHORT_TOKEN) {
          try (LongString pieces = new LongString()) {
            parser.getText(pieces);
          }
        } else if (!putAscii(true)) {
          quoted(parser.getText());
        }
      }
      default -> {
        if (!putAscii(false)) {
          plain(parser.getText());
        }
      }
    }
  }

  private void array(int depth) throws IOException {
    put('[');
    for (int start = size; parser.nextToken() != JsonToken.END_ARRAY; value(depth)) {
      if (size > start) {
        put(',');
      }
    }
    put(']');
  }

  private void object(int depth) throws IOException {
    put('{');
    List<Member> members = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      if (!members.isEmpty()) {
        put(',');
      }
      int start = size;
      if (!putAscii(true)) {
        quoted(wellFormed(parser.currentName()));
      }
      int nameEnd = size;
      put(':');
      parser.nextToken();
      value(depth);
      members.add(new Member(start, nameEnd, size));
    }
    if (members.size() > 1) {
      sort(members);
    }
    put('}');
  }

  /** Rejects a key with a lone surrogate, which some Jackson releases cannot read once escaped. */
  private static String wellFormed(String name) {
    for (int i = 0; i < name.length(); i++) {
      if (SafeText.isLoneSurrogate(name, i)) {
        throw new IllegalArgumentException(
            "A key in a value may hold no lone surrogate, but " + SafeText.quoted(name) + " does.");
      }
    }
    return name;
  }

  private void sort(List<Member> members) {
    copyToSorted();
    int base = members.get(0).start;
    byte[] unsorted = Arrays.copyOfRange(sorted, base, size);
    members.sort(this::compareNames);
    int at = base;
    for (int i = 0; i < members.size(); i++) {
      Member member = members.get(i);
      if (i > 0) {
        rejectDuplicate(members.get(i - 1), member);
        sorted[at++] = ',';
      }
      System.arraycopy(unsorted, member.start - base, sorted, at, member.end - member.start);
      at += member.end - member.start;
    }
  }

  private int compareNames(Member a, Member b) {
    return Arrays.compareUnsigned(text, a.start, a.nameEnd, text, b.start, b.nameEnd);
  }

  private void rejectDuplicate(Member a, Member b) {
    if (compareNames(a, b) == 0) {
      throw JsonIn.repeated(new String(text, a.start + 1, a.nameEnd - a.start - 2, UTF_8));
    }
  }

  private void copyToSorted() {
    if (sorted.length < size) {
      sorted = Arrays.copyOf(sorted, text.length);
    }
    System.arraycopy(text, copied, sorted, copied, size - copied);
    copied = size;
  }

  /** Copies a short ASCII token that needs no escapes. Returns false for any other token. */
  private boolean putAscii(boolean inQuotes) throws IOException {
    int length = parser.getTextLength();
    if (length > SHORT_TOKEN) {
      return false;
    }
    char[] chars = parser.getTextCharacters();
    int offset = parser.getTextOffset();
    int quotes = inQuotes ? 1 : 0;
    ensureCapacity(length + 2 * quotes);
    byte[] into = text;
    for (int i = 0, at = size + quotes; i < length; i++) {
      char c = chars[offset + i];
      if (c < ' ' || c > '~' || c == '"' || c == '\\') {
        return false;
      }
      into[at + i] = (byte) c;
    }
    if (inQuotes) {
      into[size] = '"';
      into[size + length + 1] = '"';
    }
    size += length + 2 * quotes;
    return true;
  }

  private void quoted(String string) {
    put('"');
    escaped(string);
    put('"');
  }

  private void escaped(String string) {
    int from = 0;
    for (int i = 0; i < string.length(); i++) {
      char c = string.charAt(i);
      if (c < ' ' || c == '"' || c == '\\' || SafeText.isLoneSurrogate(string, i)) {
        plain(string.substring(from, i));
        int shortForm = "\"\\\b\f\n\r\t".indexOf(c);
        plain(
            shortForm < 0
                ? "\\u" + HexFormat.of().toHexDigits(c)
                : "\\" + "\"\\bfnrt".charAt(shortForm));
        from = i + 1;
      }
    }
    plain(string.substring(from));
  }

  private void plain(String string) {
    byte[] bytes = string.getBytes(UTF_8);
    ensureCapacity(bytes.length);
    System.arraycopy(bytes, 0, text, size, bytes.length);
    size += bytes.length;
  }

  private void put(char ascii) {
    ensureCapacity(1);
    text[size++] = (byte) ascii;
  }

  private void ensureCapacity(int bytes) {
    if (bytes > text.length - size) {
      if (bytes > Limits.VALUE_BYTES - size) {
        throw tooLarge();
      }
      text =
          Arrays.copyOf(text, Math.min(Limits.VALUE_BYTES, Math.max(size + bytes + 64, size * 2)));
    }
  }

  /** Appends a long string in quotes, one parser buffer at a time. */
  private final class LongString extends Writer {
    /** A trailing high surrogate, held back because the next buffer may complete the pair. */
    private String heldBack = "";

    LongString() {
      put('"');
    }

    @Override
    public void write(char[] chars, int offset, int length) {
      String piece = heldBack + new String(chars, offset, length);
      int end = piece.length();
      end -= end > 0 && Character.isHighSurrogate(piece.charAt(end - 1)) ? 1 : 0;
      escaped(piece.substring(0, end));
      heldBack = piece.substring(end);
    }

    @Override
    public void flush() {}

    @Override
    public void close() {
      escaped(heldBack);
      put('"');
    }
  }
}

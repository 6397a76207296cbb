package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.util.ByteArrayBuilder;
import dev.stagebatch.internal.common.SafeText;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes messages as compact UTF-8 JSON. I/O failures become {@link UncheckedIOException}. */
public final class JsonOut {
  private static final JsonFactory FACTORY =
      new JsonFactoryBuilder()
          .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
          .disable(StreamWriteFeature.AUTO_CLOSE_CONTENT)
          .rootValueSeparator("")
          .build();

  private final JsonGenerator generator;

  private JsonOut(JsonGenerator generator) {
    this.generator = generator;
  }

  public static byte[] bytes(Consumer<JsonOut> message) {
    ByteArrayBuilder bytes = new ByteArrayBuilder();
    write(bytes, message);
    return bytes.toByteArray();
  }

  /** Writes the message to the stream, and leaves the stream open. */
  public static void write(OutputStream target, Consumer<JsonOut> message) {
    try (JsonGenerator generator = FACTORY.createGenerator(target)) {
      message.accept(new JsonOut(generator));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the text as a JSON string literal, with quotes and escapes. */
  public static String quoted(String text) {
    return new String(bytes(out -> out.string(text)), UTF_8);
  }

  /** Returns the text's length in bytes as a JSON string, with escapes but without the quotes. */
  public static int size(String text) {
    int bytes = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c >= '0' && c <= 'z' && c != '\\') {
        bytes++;
      } else if (c == '"' || c == '\\' || (c < ' ' && "\b\f\n\r\t".indexOf(c) >= 0)) {
        bytes += 2;
      } else if (c < ' ' || SafeText.isLoneSurrogate(text, i)) {
        bytes += 6;
      } else {
        bytes += SafeText.utf8Bytes(c);
      }
    }
    return bytes;
  }

  public JsonOut begin() {
    return io(generator::writeStartObject);
  }

  public JsonOut end() {
    return io(generator::writeEndObject);
  }

  public JsonOut newline() {
    return io(() -> generator.writeRaw('\n'));
  }

  /** Writes the name of an object member. The caller writes the value next. */
  public JsonOut name(String name) {
    return io(() -> generator.writeFieldName(name));
  }

  /** Writes a string member, or nothing if the value is null. */
  public JsonOut string(String name, @Nullable String value) {
    return value == null ? this : name(name).io(() -> text(value));
  }

  public JsonOut string(String value) {
    return io(() -> text(value));
  }

  public JsonOut number(String name, long value) {
    return io(() -> generator.writeNumberField(name, value));
  }

  /** Writes a boolean member, or nothing if the value is false. */
  public JsonOut flag(String name, boolean value) {
    return value ? io(() -> generator.writeBooleanField(name, true)) : this;
  }

  /** Writes a member whose value is copied verbatim, and so must be valid JSON. */
  public JsonOut raw(String name, String json) {
    return name(name).raw(json);
  }

  /** Writes the text verbatim as a value. The text must be valid JSON. */
  public JsonOut raw(String json) {
    return io(() -> generator.writeRawValue(json));
  }

  /** Writes an array member, or nothing if there are no items. */
  public <T> JsonOut listIfAny(String name, Collection<T> items, BiConsumer<JsonOut, T> element) {
    return items.isEmpty() ? this : name(name).list(items, element);
  }

  public <T> JsonOut list(Collection<T> items, BiConsumer<JsonOut, T> element) {
    io(generator::writeStartArray);
    items.forEach(item -> element.accept(this, item));
    return io(generator::writeEndArray);
  }

  /**
   * Writes a string without escaping surrogate pairs, since escapes triple their size. Jackson's
   * option for this is broken in 2.18.0 and 2.18.1: it also combines other chars from U+E000 up.
   */
  private void text(String value) throws IOException {
    boolean pairs = false;
    boolean lone = false;
    for (int i = 0; i < value.length(); i++) {
      if (Character.isSurrogate(value.charAt(i))) {
        pairs = true;
        lone |= SafeText.isLoneSurrogate(value, i);
      }
    }
    if (pairs && !lone) {
      byte[] utf8 = value.getBytes(UTF_8);
      generator.writeUTF8String(utf8, 0, utf8.length);
    } else {
      generator.writeString(value);
    }
  }

  private JsonOut io(Write step) {
    try {
      step.run();
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private interface Write {
    void run() throws IOException;
  }
}

package dev.stagebatch.server.cli.files;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads JSON Lines or a JSON array, and converts each element to an operation. */
public final class OperationReader implements OperationSource {
  private final JsonParser parser;
  private final JsonIn json;
  private final Function<JsonIn, Op> element;
  private final @Nullable String arrayPath;
  private boolean inArray;
  private boolean hasFoundArray;
  private int line;

  /** Starts reading. The caller remains responsible for closing {@code text}. */
  public OperationReader(Reader text, Function<JsonIn, Op> element) {
    this(text, element, null);
  }

  /** With an {@code arrayPath}, each top-level object is only a wrapper around that array. */
  public OperationReader(Reader text, Function<JsonIn, Op> element, @Nullable String arrayPath) {
    this.element = element;
    this.arrayPath = arrayPath;
    try {
      parser = JsonIn.FACTORY.createParser(new JsonFileCleaningReader(text));
    } catch (IOException e) {
      throw BadFileException.unreadable(e);
    }
    parser.disable(JsonParser.Feature.AUTO_CLOSE_SOURCE);
    json = JsonIn.at(parser);
  }

  @Override
  public @Nullable Op next() {
    boolean started = false;
    try {
      if (!(arrayPath == null ? findOperation() : findInWrapper(arrayPath))) {
        return null;
      }
      line = parser.currentTokenLocation().getLineNr();
      started = true;
      return element.apply(json);
    } catch (IllegalArgumentException e) {
      throw new BadFileException(location(started, e) + ": " + e.getMessage(), e);
    } catch (UncheckedIOException e) {
      throw BadFileException.unreadable(requireNonNull(e.getCause()));
    }
  }

  @Override
  public int line() {
    return line;
  }

  private boolean findOperation() {
    JsonToken token = json.next();
    while (token == (inArray ? JsonToken.END_ARRAY : JsonToken.START_ARRAY)) {
      inArray = !inArray;
      token = json.next();
    }
    return token != null;
  }

  /** Returns the dotted names that lead to the array which the parser has just entered. */
  public static String pathOf(JsonParser parser) {
    Deque<String> names = new ArrayDeque<>();
    JsonStreamContext outer = parser.getParsingContext().getParent();
    for (; !outer.inRoot(); outer = outer.getParent()) {
      if (outer.inObject()) {
        names.push(outer.getCurrentName());
      }
    }
    return String.join(".", names);
  }

  private boolean findInWrapper(String wanted) {
    for (JsonToken token = json.next(); token != null; token = json.next()) {
      if (inArray && token != JsonToken.END_ARRAY) {
        return true;
      }
      inArray = token == JsonToken.START_ARRAY && pathOf(parser).equals(wanted);
      hasFoundArray |= inArray;
      if (parser.getParsingContext().inRoot()) {
        checkFound(wanted);
      }
    }
    return false;
  }

  private void checkFound(String wanted) {
    if (!hasFoundArray) {
      throw new IllegalArgumentException(
          "There is no array at --records " + SafeText.quoted(wanted) + ".");
    }
    hasFoundArray = false;
  }

  /** Describes an error's location, as a line range if the operation began on an earlier line. */
  private String location(boolean started, IllegalArgumentException failure) {
    // After a top-level number, the parser has already consumed the line break.
    boolean bareNumber =
        parser.hasCurrentToken()
            && parser.currentToken().isNumeric()
            && parser.getParsingContext().inRoot();
    if (started && (bareNumber || failure.getCause() instanceof JsonEOFException)) {
      return "line " + line;
    }
    JsonLocation at = parser.currentLocation();
    String end = "line " + at.getLineNr() + ", column " + at.getColumnNr();
    return started && line < at.getLineNr() ? "line " + line + " to " + end : end;
  }
}

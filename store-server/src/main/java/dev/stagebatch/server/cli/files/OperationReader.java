package dev.stagebatch.server.cli.files;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads JSON Lines or a JSON array, and converts each element to an operation. */
public final class OperationReader implements OperationSource {
  private final JsonParser parser;
  private final JsonIn json;
  private final Function<JsonIn, Op> element;
  private boolean inArray;
  private int line;

  /** Starts reading. The caller remains responsible for closing {@code text}. */
  public OperationReader(Reader text, Function<JsonIn, Op> element) {
    this.element = element;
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
      if (!findOperation()) {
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

package dev.stagebatch.server.files;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/**
 * Reads the operations of an import file, one at a time. Whatever is wrong with the input is an
 * {@link IllegalArgumentException} that says where.
 */
public final class OperationReader {
  private final JsonParser parser;
  private final JsonIn json;
  private boolean inArray;
  private int line;

  /** Starts reading. The stream stays the caller's to close. */
  public OperationReader(InputStream file) {
    try {
      parser = JsonIn.FACTORY.createParser(new TidiedText(DecodedText.of(file)));
    } catch (IOException e) {
      throw unreadable(e);
    }
    parser.disable(JsonParser.Feature.AUTO_CLOSE_SOURCE);
    json = JsonIn.at(parser);
  }

  /** Returns the next operation, or null at the end of the input. */
  public @Nullable Op next() {
    boolean started = false;
    try {
      if (!findOperation()) {
        return null;
      }
      line = parser.currentTokenLocation().getLineNr();
      started = true;
      return Op.read(json);
    } catch (IllegalArgumentException e) {
      throw new BadFileException(place(started, e) + ": " + e.getMessage(), e);
    } catch (UncheckedIOException e) {
      throw unreadable(requireNonNull(e.getCause()));
    }
  }

  /** Returns the line, from 1, on which the latest operation starts. */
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

  /** A line that lacks its end is noticed on a later one, so both are named. */
  private String place(boolean started, IllegalArgumentException failure) {
    // The parser takes the line end after a bare number with it.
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

  private static BadFileException unreadable(IOException e) {
    String why = e instanceof EOFException ? "The gzip data is cut short." : e.getMessage();
    return new BadFileException("it cannot be read to its end: " + why, e);
  }
}

package dev.stagebatch.server.cli.files;

import java.io.EOFException;
import java.io.IOException;

/** Thrown when an import file cannot be read as operations. */
public final class BadFileException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  public BadFileException(String message) {
    super(message);
  }

  public BadFileException(String message, Throwable cause) {
    super(message, cause);
  }

  public static BadFileException unreadable(IOException e) {
    String why = e instanceof EOFException ? "The gzip data is cut short." : e.getMessage();
    return new BadFileException("it cannot be read to its end: " + why, e);
  }
}

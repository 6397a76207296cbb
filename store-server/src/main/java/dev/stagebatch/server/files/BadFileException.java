package dev.stagebatch.server.files;

/** The input cannot be read as operations. */
public final class BadFileException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  public BadFileException(String message, Throwable cause) {
    super(message, cause);
  }
}

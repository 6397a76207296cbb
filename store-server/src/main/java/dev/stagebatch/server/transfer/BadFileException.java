package dev.stagebatch.server.transfer;

/** The input cannot be read as operations. */
final class BadFileException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  BadFileException(String message, Throwable cause) {
    super(message, cause);
  }
}

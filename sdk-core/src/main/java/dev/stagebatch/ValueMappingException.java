package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when a value cannot be converted to or from JSON. The message names the resource and the
 * field.
 */
public final class ValueMappingException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose cause is the codec's exception. */
  public ValueMappingException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

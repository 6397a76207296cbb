package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/** A value and its class do not fit. The message names the resource and the field. */
public final class ValueMappingException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception with the codec's own failure. */
  public ValueMappingException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

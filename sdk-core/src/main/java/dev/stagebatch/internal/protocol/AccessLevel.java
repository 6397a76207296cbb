package dev.stagebatch.internal.protocol;

import java.util.Locale;

/** What a token may do. Each level includes those before it. */
public enum AccessLevel {
  READ,
  WRITE,
  /** It may also drop what a store holds. */
  ADMIN;

  public boolean includes(AccessLevel other) {
    return compareTo(other) >= 0;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}

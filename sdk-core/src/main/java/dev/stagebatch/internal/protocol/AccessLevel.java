package dev.stagebatch.internal.protocol;

import java.util.Locale;

/** What a token may do. Each level includes the levels declared before it. */
public enum AccessLevel {
  READ,
  WRITE,
  /** Also allows dropping indexes and whole stores. */
  ADMIN;

  public boolean includes(AccessLevel other) {
    return compareTo(other) >= 0;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}

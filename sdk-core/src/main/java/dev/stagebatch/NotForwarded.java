package dev.stagebatch;

/** Reports a call of a default method that a user's own implementation has to forward. */
final class NotForwarded {

  private NotForwarded() {}

  static UnsupportedOperationException of(Object implementation, String method) {
    return new UnsupportedOperationException(
        "%s has no %s(). Override it, and forward it to what this one wraps."
            .formatted(implementation.getClass().getName(), method));
  }
}

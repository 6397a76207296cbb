package dev.stagebatch.server.access;

import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.text.Texts;

/**
 * What a token may do.
 *
 * @param store a store's name, or {@code *} for all
 * @param write whether it may write as well as read
 */
public record Grant(String store, boolean write) {
  private static final String ALL = "*";

  public Grant {
    if (!store.equals(ALL)) {
      Limits.checkName("store name", store);
    }
  }

  /** Makes a grant whose access is spelt {@code read} or {@code write}. */
  public static Grant of(String store, String access) {
    if (!access.equalsIgnoreCase("read") && !access.equalsIgnoreCase("write")) {
      throw new IllegalArgumentException(
          "Access must be read or write, not " + Texts.quoted(access) + ".");
    }
    return new Grant(store, access.equalsIgnoreCase("write"));
  }

  boolean allows(String name, boolean writing) {
    return (store.equals(ALL) || store.equals(name)) && (write || !writing);
  }

  String access() {
    return write ? "write" : "read";
  }
}

package dev.stagebatch.server.access;

import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.text.Texts;
import org.jspecify.annotations.Nullable;

/**
 * What a token may do.
 *
 * @param store a store's name, or {@code *} for all
 * @param write whether it may write as well as read
 * @param name the token's, which its commits carry as their author
 */
public record Grant(String store, boolean write, @Nullable String name) {
  private static final String ALL = "*";

  public Grant {
    if (!store.equals(ALL)) {
      Limits.checkName("store name", store);
    }
    if (name != null && name.startsWith(TokenFile.PREFIX)) {
      throw new IllegalArgumentException(
          "A token's name is shown to every reader, so it must not start with "
              + TokenFile.PREFIX
              + " as a token does.");
    } else if (name != null) {
      Limits.checkTokenName(name);
    }
  }

  /** Makes a grant whose access is spelt {@code read} or {@code write}. */
  public static Grant of(String store, String access, @Nullable String name) {
    if (!access.equalsIgnoreCase("read") && !access.equalsIgnoreCase("write")) {
      throw new IllegalArgumentException(
          "Access must be read or write, not " + Texts.quoted(access) + ".");
    }
    return new Grant(store, access.equalsIgnoreCase("write"), name);
  }

  boolean allows(String wanted, boolean writing) {
    return (store.equals(ALL) || store.equals(wanted)) && (write || !writing);
  }

  String access() {
    return write ? "write" : "read";
  }
}

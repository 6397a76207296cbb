package dev.stagebatch.server.access;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.AccessLevel;
import org.jspecify.annotations.Nullable;

/**
 * The access that a token has to one store, or to all stores.
 *
 * @param store a store's name, or {@code *} for all
 * @param name the token's name, which is recorded as the author of its commits
 */
public record TokenGrant(String store, AccessLevel access, @Nullable String name) {
  private static final String ALL = "*";

  public TokenGrant {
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

  /** Creates a grant from the access level's name: {@code read}, {@code write} or {@code admin}. */
  public static TokenGrant of(String store, String access, @Nullable String name) {
    for (AccessLevel level : AccessLevel.values()) {
      if (level.name().equalsIgnoreCase(access)) {
        return new TokenGrant(store, level, name);
      }
    }
    throw new IllegalArgumentException(
        "Access must be admin, read or write, not " + SafeText.quoted(access) + ".");
  }

  boolean allows(String wanted, AccessLevel needed) {
    return (store.equals(ALL) || store.equals(wanted)) && access.includes(needed);
  }
}

package dev.stagebatch.server.access;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.AccessLevel;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which stores the sender of a request may use, and at which access level. */
public record CallerPermissions(List<TokenGrant> grants) {
  /** The permissions of every caller on a server that requires no tokens. */
  public static final CallerPermissions ANYTHING =
      new CallerPermissions(List.of(new TokenGrant("*", AccessLevel.ADMIN, null)));

  public boolean allows(String store, AccessLevel needed) {
    return grants.stream().anyMatch(grant -> grant.allows(store, needed));
  }

  /** Throws a {@link ProblemException} unless the caller has this access to the store. */
  public void check(String store, AccessLevel needed) {
    if (!allows(store, needed)) {
      throw new ProblemException(
          ProblemCode.FORBIDDEN,
          "The token may not %s the store %s. Check the store's name, or issue one that may with \"stagebatch token\"."
              .formatted(
                  needed == AccessLevel.ADMIN ? "administer" : needed, SafeText.quoted(store)));
    }
  }

  /** Returns the token name to record as the author of writes to the store, or null if none. */
  public @Nullable String author(String store) {
    return grants.stream()
        .filter(grant -> grant.allows(store, AccessLevel.WRITE))
        .findFirst()
        .map(TokenGrant::name)
        .orElse(null);
  }
}

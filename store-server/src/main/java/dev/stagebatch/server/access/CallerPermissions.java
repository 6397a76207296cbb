package dev.stagebatch.server.access;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.AccessLevel;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that one sender may do. */
public record CallerPermissions(List<TokenGrant> grants) {
  /** That of anyone, on a server that asks for no token. */
  public static final CallerPermissions ANYTHING =
      new CallerPermissions(List.of(new TokenGrant("*", AccessLevel.ADMIN, null)));

  public boolean allows(String store, AccessLevel needed) {
    return grants.stream().anyMatch(grant -> grant.allows(store, needed));
  }

  /** Throws a problem unless it allows this use of the store. */
  public void check(String store, AccessLevel needed) {
    if (!allows(store, needed)) {
      throw new ProblemException(
          ProblemCode.FORBIDDEN,
          "The token may not %s the store %s. Check the store's name, or issue one that may with \"stagebatch token\"."
              .formatted(
                  needed == AccessLevel.ADMIN ? "administer" : needed, SafeText.quoted(store)));
    }
  }

  /** Returns the name under which it writes to the store, if it has one. */
  public @Nullable String author(String store) {
    return grants.stream()
        .filter(grant -> grant.allows(store, AccessLevel.WRITE))
        .findFirst()
        .map(TokenGrant::name)
        .orElse(null);
  }
}

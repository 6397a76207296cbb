package dev.stagebatch.server.access;

import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.text.Texts;
import dev.stagebatch.store.routes.Access;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that one sender may do. */
public record Permit(List<Grant> grants) {
  /** That of anyone, on a server that asks for no token. */
  public static final Permit ANYTHING = new Permit(List.of(new Grant("*", Access.ADMIN, null)));

  public boolean allows(String store, Access needed) {
    return grants.stream().anyMatch(grant -> grant.allows(store, needed));
  }

  /** Throws a problem unless it allows this use of the store. */
  public void check(String store, Access needed) {
    if (!allows(store, needed)) {
      throw new ProblemException(
          Code.FORBIDDEN,
          "The token may not %s the store %s. Check the store's name, or issue one that may with \"stagebatch token\"."
              .formatted(needed == Access.ADMIN ? "administer" : needed, Texts.quoted(store)));
    }
  }

  /** Returns the name under which it writes to the store, if it has one. */
  public @Nullable String author(String store) {
    return grants.stream()
        .filter(grant -> grant.allows(store, Access.WRITE))
        .findFirst()
        .map(Grant::name)
        .orElse(null);
  }
}

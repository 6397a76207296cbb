package dev.stagebatch.server.access;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.Collection;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Checks a request's host name, to block DNS rebinding. In that attack, a web page points its own
 * domain at this server, so its requests carry that domain. The attack cannot use an IP address, so
 * addresses are always allowed.
 */
public final class AllowedHosts {
  public static final String ANY = "*";

  private static final Pattern ADDRESS =
      Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}|\\[[\\p{XDigit}:.]+]");
  private static final Pattern NAME = Pattern.compile("[\\w.-]+");

  private final Set<String> names = new HashSet<>(Set.of("localhost", "127.0.0.1"));

  /** Allows the given names, localhost, the name that the server listens on, and IP addresses. */
  public AllowedHosts(String listening, Collection<String> allowed) {
    names.add(normalize(listening));
    for (String name : allowed) {
      if (!name.equals(ANY) && !NAME.matcher(name).matches() && !ADDRESS.matcher(name).matches()) {
        throw new IllegalArgumentException(
            "An allowed host is a name without scheme or port, or *, but not %s."
                .formatted(SafeText.quoted(name)));
      }
      names.add(normalize(name));
    }
  }

  /** Throws a {@link ProblemException} unless the host, given without its port, is allowed. */
  public void check(String host) {
    if (!names.contains(ANY)
        && !names.contains(normalize(host))
        && !ADDRESS.matcher(host).matches()) {
      throw new ProblemException(
          ProblemCode.FORBIDDEN,
          "This server does not answer to the host name %s. If it should, name it with --allowed-host."
              .formatted(SafeText.quoted(host)));
    }
  }

  private static String normalize(String name) {
    return (name.endsWith(".") ? name.substring(0, name.length() - 1) : name)
        .toLowerCase(Locale.ROOT);
  }
}

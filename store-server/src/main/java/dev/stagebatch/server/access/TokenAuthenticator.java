package dev.stagebatch.server.access;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.store.index.LogThrottle;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks bearer tokens against a file that may change at any time. */
public final class TokenAuthenticator {
  private static final Logger LOG = LoggerFactory.getLogger(TokenAuthenticator.class);
  private static final String SCHEME = "Bearer ";

  /**
   * How long the parsed file is cached. The file's content is then compared, because its timestamp
   * would miss quick edits and swapped symlinks.
   */
  private static final Duration CACHE_TIME = Duration.ofMillis(200);

  private final Path file;
  private final LogThrottle refusals = new LogThrottle();
  private byte @Nullable [] content;
  private volatile @Nullable TokenFile current;
  private volatile Deadline cacheExpiry = Deadline.after(Duration.ZERO);

  private TokenAuthenticator(Path file) {
    this.file = file;
  }

  /** Opens a token file. Throws if the file is missing or has a malformed line. */
  public static TokenAuthenticator open(Path file) {
    try {
      TokenFile.parse(Files.readAllBytes(file)).requireWellFormed(file);
      return new TokenAuthenticator(file);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "Cannot read the token file %s: %s. \"stagebatch token\" creates one."
              .formatted(file, TokenFile.reason(e)),
          e);
    }
  }

  /** Authenticates the token and checks its access to the route. Logs refusals, rate-limited. */
  public CallerPermissions authorize(
      @Nullable String authorization, Route.Match match, Supplier<String> address) {
    try {
      CallerPermissions permissions = authenticate(authorization);
      if (match.route() != Route.STORES) { // this route lists only the stores the token may read
        permissions.check(match.store(), match.route().access());
      }
      return permissions;
    } catch (ProblemException e) {
      if (e.code() != ProblemCode.UNAVAILABLE && refusals.isDue(address.get(), e.code())) {
        LOG.warn(
            "Refused a request from {} for the store {} with {}: {}",
            address.get(),
            SafeText.quoted(match.store()),
            e.code().status(),
            e.getMessage());
      }
      throw e;
    }
  }

  /** Returns the permissions of the header's token, or throws a {@link ProblemException}. */
  public CallerPermissions authenticate(@Nullable String authorization) {
    if (authorization == null
        || !authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw new ProblemException(
          ProblemCode.UNAUTHENTICATED,
          "This server needs a token. Send it as \"Authorization: Bearer TOKEN\"; the stagebatch command reads it from STAGEBATCH_TOKEN.");
    }
    return new CallerPermissions(
        grants(TokenFile.hash(authorization.substring(SCHEME.length()).strip())));
  }

  private List<TokenGrant> grants(String hash) {
    TokenFile known = cacheExpiry.hasPassed() ? null : current;
    // Reloading for an unknown token accepts a new token at once, and recovers from having read the
    // file while an editor was saving it.
    if (known == null || !known.grants().containsKey(hash)) {
      known = reload();
    }
    if (known == null) {
      throw new ProblemException(
          ProblemCode.UNAVAILABLE, "The server cannot read its token file. See its log.");
    }
    List<TokenGrant> grants = known.grants().get(hash);
    if (grants == null) {
      throw new ProblemException(
          ProblemCode.UNAUTHENTICATED, "The token is unknown, or has been revoked.");
    }
    return grants;
  }

  /** Rereads the file. Drops the old tokens even on failure, as the edit may have revoked one. */
  private synchronized @Nullable TokenFile reload() {
    try {
      byte[] bytes = Files.readAllBytes(file);
      if (!Arrays.equals(bytes, content)) {
        TokenFile parsed = TokenFile.parse(bytes);
        LOG.info("Read {} from {}.", SafeText.count(parsed.grants().size(), "token"), file);
        if (!parsed.brokenLines().isEmpty()) {
          LOG.error("{} The other lines are in force.", parsed.describeBrokenLines(file));
        }
        content = bytes;
        current = parsed;
      }
    } catch (IOException e) {
      if (content != null) {
        LOG.error("Cannot read {}: {}. No token works meanwhile.", file, TokenFile.reason(e));
      }
      content = null;
      current = null;
    }
    cacheExpiry = Deadline.after(CACHE_TIME);
    return current;
  }
}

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

  /** Content is compared, since timestamps miss quick edits and swapped links. */
  private static final Duration FRESH = Duration.ofMillis(200);

  private final Path file;
  private final LogThrottle refusals = new LogThrottle();
  private byte @Nullable [] content;
  private volatile @Nullable TokenFile current;
  private volatile Deadline fresh = Deadline.after(Duration.ZERO);

  private TokenAuthenticator(Path file) {
    this.file = file;
  }

  /** Opens a file, which at this point must be there and whole. */
  public static TokenAuthenticator open(Path file) {
    try {
      TokenFile.parse(Files.readAllBytes(file)).requireWhole(file);
      return new TokenAuthenticator(file);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "Cannot read the token file %s: %s. \"stagebatch token\" creates one."
              .formatted(file, TokenFile.reason(e)),
          e);
    }
  }

  /** Like {@link #authenticate}, if the token may use this route. Logs a refusal now and then. */
  public CallerPermissions authorize(
      @Nullable String authorization, Route.Match match, Supplier<String> address) {
    try {
      CallerPermissions permit = authenticate(authorization);
      if (match.route() != Route.STORES) { // which shows only those that the token may read
        permit.check(match.store(), match.route().access());
      }
      return permit;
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

  /** Returns what the Authorization header allows, or throws a problem. */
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
    TokenFile known = fresh.hasPassed() ? null : current;
    // Looking again on a miss lets a new token in at once, and rides out an editor's save.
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

  /** Never falls back on earlier content: the edit that broke the file may be a revocation. */
  private synchronized @Nullable TokenFile reload() {
    try {
      byte[] bytes = Files.readAllBytes(file);
      if (!Arrays.equals(bytes, content)) {
        TokenFile parsed = TokenFile.parse(bytes);
        LOG.info("Read {} from {}.", SafeText.count(parsed.grants().size(), "token"), file);
        if (!parsed.brokenLines().isEmpty()) {
          LOG.error("{} The other lines are in force.", parsed.complaint(file));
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
    fresh = Deadline.after(FRESH);
    return current;
  }
}

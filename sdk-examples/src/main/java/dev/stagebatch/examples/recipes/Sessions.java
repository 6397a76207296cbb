package dev.stagebatch.examples.recipes;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;

/** Keeps login sessions, which the store deletes after half an hour without use. */
final class Sessions {
  private Sessions() {}

  // snippet: modelling-sessions
  record Session(String id, String userId, Instant endsAt) {}

  static final Duration LIFETIME = Duration.ofMinutes(30);
  static final Field<Instant> ENDS_AT = Field.of("endsAt", Instant.class);

  static final ResourceType<Session> SESSION =
      ResourceType.of("session", Session.class, Session::id).expiresAt(ENDS_AT);

  static String logIn(Resources store, String userId, Instant now) {
    Session session = new Session(UUID.randomUUID().toString(), userId, now.plus(LIFETIME));
    store.create(SESSION, session);
    return session.id();
  }

  /** Extends the session and returns its user, unless the session has ended. */
  static Optional<String> resume(Resources store, String id, Instant now) {
    return store.executeInTransaction(
        tx -> {
          Optional<Session> live = tx.find(SESSION, id).filter(s -> s.endsAt().isAfter(now));
          if (live.isPresent()) {
            tx.set(SESSION, id, ENDS_AT, now.plus(LIFETIME));
          }
          return live.map(Session::userId);
        });
  }
  // end snippet
}

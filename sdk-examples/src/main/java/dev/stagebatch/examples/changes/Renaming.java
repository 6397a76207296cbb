package dev.stagebatch.examples.changes;

import com.fasterxml.jackson.annotation.JsonAlias;
import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

/** Renames a unique field and a counter: mail becomes email, and visits becomes logins. */
@SuppressWarnings("SameNameButDifferent") // each version declares its own User
final class Renaming {
  private Renaming() {}

  static final class Original {
    private Original() {}

    // snippet: rename-original
    record User(String id, String mail, long visits) {}

    static final Field<String> MAIL = Field.of("mail", String.class);
    static final Field<Long> VISITS = Field.of("visits", Long.class);
    static final ResourceType<User> USER =
        ResourceType.of("user", User.class, User::id).unique(MAIL);
    // end snippet
  }

  static final class FirstDeploy {
    private FirstDeploy() {}

    // snippet: rename-first-deploy
    record User(String id, @JsonAlias("email") String mail, @JsonAlias("logins") long visits) {}

    static final Field<String> EMAIL = Field.of("email", String.class).formerly("mail");
    static final Field<Long> LOGINS = Field.of("logins", Long.class).formerly("visits");
    static final ResourceType<User> USER =
        ResourceType.of("user", User.class, User::id).unique(EMAIL);
    // end snippet
  }

  static final class SecondDeploy {
    private SecondDeploy() {}

    // snippet: rename-second-deploy
    record User(String id, @JsonAlias("mail") String email, @JsonAlias("visits") long logins) {}

    // end snippet

    static final Field<String> EMAIL = Field.of("email", String.class).formerly("mail");
    static final Field<Long> LOGINS = Field.of("logins", Long.class).formerly("visits");
    static final ResourceType<User> USER =
        ResourceType.of("user", User.class, User::id).unique(EMAIL);
  }

  /** The optional last deploy, once no stored value or history entry has an old field name. */
  static final class AfterRewrite {
    private AfterRewrite() {}

    record User(String id, String email, long logins) {}

    static final Field<String> EMAIL = Field.of("email", String.class);
    static final Field<Long> LOGINS = Field.of("logins", Long.class);
    static final ResourceType<User> USER =
        ResourceType.of("user", User.class, User::id).unique(EMAIL);
  }
}

package dev.stagebatch.internal.common;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/** The limits of both client and server. A failed check throws {@link IllegalArgumentException}. */
public final class Limits {
  public static final int MIB = 1 << 20;
  public static final int VALUE_BYTES = 8 * MIB;
  public static final int VALUE_DEPTH = 200;
  public static final int REFERENCES = 10_000;
  public static final int OPERATION_BYTES = 15 * MIB;
  public static final int REQUEST_BYTES = 16 * MIB;
  public static final int RESOURCE_ID_BYTES = 1024;
  public static final int VIOLATIONS = 1000;
  public static final int KEYS_PER_READ = 10_000;

  public static final int COMPARISONS = 100;
  public static final int IN_VALUES = 1000;
  public static final int ORDERINGS = 4;
  public static final int INDEXES = 16;
  public static final int INDEX_FIELDS = 4;
  public static final int PATH_CHARS = 1024;
  public static final int FORMER_PATHS = 32;
  public static final int DEFAULT_CHARS = 1024;
  public static final int GROUPS = 10_000;

  /** The maximum size of the keys of all groups in one result. */
  public static final int GROUP_KEY_BYTES = 4 * MIB;

  /** The maximum number of untyped {@code where(name, value)} conditions in one query. */
  public static final int CONDITIONS = 32;

  /**
   * The maximum size of one {@code where(name, value)} condition, or of a unique key's condition.
   */
  public static final int CONDITION_BYTES = 16 * 1024;

  private Limits() {}

  /** Validates the name of a store or of a resource type. */
  public static String checkName(String what, String name) {
    return checkWord(what, name, 64, "_-.");
  }

  /** Validates the id of a batch or of one part of a batch. */
  public static String checkId(String what, String id) {
    return checkWord(what, id, 128, "_-.:");
  }

  public static String checkSequenceName(String name) {
    return checkId("sequence name", name);
  }

  /** Validates an access token's name, which is recorded as the author of the token's commits. */
  public static String checkTokenName(String name) {
    return checkWord("token name", name, 128, "_-.:@+");
  }

  /** Validates the name that {@code JointTransactions} uses to label its XA branches. */
  public static String checkBranchName(String name) {
    return checkWord("name of joint transactions", name, 32, "_-.:");
  }

  public static String checkResourceId(String id) {
    requireNonNull(id, "id");
    int bytes = 0;
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      if (c == 0 || SafeText.isLoneSurrogate(id, i)) {
        throw new IllegalArgumentException(
            "A resource id may hold no NUL and no lone surrogate, but "
                + SafeText.quoted(id)
                + " does.");
      }
      bytes += SafeText.utf8Bytes(c);
    }
    if (bytes == 0 || bytes > RESOURCE_ID_BYTES) {
      throw new IllegalArgumentException(
          "A resource id must be 1 to 1,024 UTF-8 bytes, but "
              + SafeText.quoted(id)
              + " has "
              + bytes
              + ".");
    }
    return id;
  }

  public static long checkVersion(long version) {
    if (version < 0) {
      throw new IllegalArgumentException("A version must be 0 or more, not " + version + ".");
    }
    return version;
  }

  /** Validates the timeout of a call, and caps it at {@link Deadline#FOREVER}. */
  public static Duration checkTimeout(Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw new IllegalArgumentException(
          "The timeout must be positive, but it is " + timeout + ".");
    }
    return timeout.compareTo(Deadline.FOREVER) > 0 ? Deadline.FOREVER : timeout;
  }

  public static Duration checkConflictTimeout(Duration conflictTimeout) {
    if (conflictTimeout.isNegative()) {
      throw new IllegalArgumentException(
          "The conflict timeout must not be negative, but it is " + conflictTimeout + ".");
    }
    return conflictTimeout;
  }

  /** Validates how long a store keeps overwritten and deleted values. */
  public static Duration checkHistory(Duration history) {
    if (history.compareTo(Duration.ofMinutes(5)) < 0) {
      throw new IllegalArgumentException(
          "The history must be at least 5 minutes, since long reads rely on it, not "
              + history
              + ".");
    }
    return history;
  }

  private static String checkWord(String what, String word, int maxLength, String punctuation) {
    boolean valid = !requireNonNull(word, what).isEmpty() && word.length() <= maxLength;
    for (int i = 0; valid && i < word.length(); i++) {
      char c = word.charAt(i);
      valid =
          (c >= 'a' && c <= 'z')
              || (c >= 'A' && c <= 'Z')
              || (c >= '0' && c <= '9')
              || (i > 0 && punctuation.indexOf(c) >= 0);
    }
    if (!valid) {
      throw new IllegalArgumentException(
          "A %s must be 1 to %s ASCII letters, digits or any of \"%s\", and start with a letter or digit, but it is %s."
              .formatted(what, maxLength, punctuation, SafeText.quoted(word)));
    }
    return word;
  }
}

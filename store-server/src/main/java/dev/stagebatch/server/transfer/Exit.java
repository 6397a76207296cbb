package dev.stagebatch.server.transfer;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.PermissionDeniedException;

/** The exit codes of import and export. */
final class Exit {
  static final int DONE = 0;
  static final int REJECTED = 1;
  static final int BAD_USAGE_OR_FILE = 2;
  static final int NO_ANSWER = 3;

  private Exit() {}

  static int of(RuntimeException failure) {
    if (failure instanceof IllegalArgumentException) {
      return BAD_USAGE_OR_FILE;
    }
    // A passed limit and a wrong server are both a plain StoreException, and differ only in words.
    boolean refused =
        failure instanceof BatchStateException
            || failure instanceof PermissionDeniedException
            || String.valueOf(failure.getMessage()).contains("The store answered 4");
    return refused ? REJECTED : NO_ANSWER;
  }
}

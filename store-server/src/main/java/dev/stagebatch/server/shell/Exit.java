package dev.stagebatch.server.shell;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.HttpStatusException;

/** The exit codes of every command. */
public final class Exit {
  public static final int DONE = 0;
  public static final int REJECTED = 1;
  public static final int BAD_USAGE_OR_FILE = 2;
  public static final int NO_ANSWER = 3;

  private Exit() {}

  public static int of(RuntimeException failure) {
    if (failure instanceof IllegalArgumentException) {
      return BAD_USAGE_OR_FILE;
    }
    if (failure instanceof BatchStateException
        || failure instanceof HistoryExpiredException
        || failure instanceof PermissionDeniedException) {
      return REJECTED;
    }
    return failure.getCause() instanceof HttpStatusException reply ? ofReply(reply) : NO_ANSWER;
  }

  private static int ofReply(HttpStatusException reply) {
    Code code = reply.code();
    if (code == null) {
      // A proxy's limit is a limit too. Any other stranger's reply means that no store was reached.
      return reply.status() == Code.TOO_LARGE.status() ? REJECTED : NO_ANSWER;
    }
    return code == Code.UNKNOWN_ROUTE ? BAD_USAGE_OR_FILE : REJECTED;
  }
}

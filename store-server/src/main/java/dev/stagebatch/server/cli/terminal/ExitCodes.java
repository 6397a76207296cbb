package dev.stagebatch.server.cli.terminal;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.internal.protocol.HttpStatusException;
import dev.stagebatch.internal.protocol.ProblemCode;

/** The exit codes of every command. */
public final class ExitCodes {
  public static final int DONE = 0;
  public static final int REJECTED = 1;
  public static final int BAD_USAGE_OR_FILE = 2;
  public static final int NO_ANSWER = 3;

  private ExitCodes() {}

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
    ProblemCode code = reply.code();
    if (code == null) {
      // The reply is not from Stagebatch. A proxy's size limit counts as a rejection, and any other
      // status means that the store was not reached.
      return reply.status() == ProblemCode.TOO_LARGE.status() ? REJECTED : NO_ANSWER;
    }
    return code == ProblemCode.UNKNOWN_ROUTE ? BAD_USAGE_OR_FILE : REJECTED;
  }
}

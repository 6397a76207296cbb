package dev.stagebatch.internal.transaction;

import dev.stagebatch.Follower;
import dev.stagebatch.Resources;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Knows which of one client's blocks, if any, each thread is running. */
public final class RunningBlocks {
  private static final Logger LOG = LoggerFactory.getLogger(RunningBlocks.class);

  @SuppressWarnings("ThreadLocalUsage") // one for each client, and emptied after each block
  private final ThreadLocal<@Nullable BlockTransaction> current = new ThreadLocal<>();

  private final Set<StackTraceElement> warnedOf = ConcurrentHashMap.newKeySet();

  /** Returns the outermost scope of this thread's block. */
  public @Nullable BlockTransaction current() {
    return current.get();
  }

  /** Puts the thread in that block, or in none. The caller must put back the one it is given. */
  public @Nullable BlockTransaction swap(@Nullable BlockTransaction block) {
    BlockTransaction before = current.get();
    if (block == null) {
      current.remove();
    } else {
      current.set(block);
    }
    return before;
  }

  /** A batch that is sent from inside a block was most likely meant to be part of it. */
  public void warnIfInside() {
    if (current.get() != null) {
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
          .walk(frames -> frames.filter(frame -> isCaller(frame.getDeclaringClass())).findFirst())
          .map(StackWalker.StackFrame::toStackTraceElement)
          .filter(warnedOf::add)
          .ifPresent(
              site ->
                  LOG.warn(
                      "{} writes through the client inside one of its blocks. That write is independent: it stays if the block fails, and is repeated if the block runs again. Write through the block's Transaction, or use another client if you mean it.",
                      site));
    }
  }

  /** Passes over the client, and any wrapper around it or a follower. */
  private static boolean isCaller(Class<?> type) {
    return !type.getName().startsWith("dev.stagebatch.internal.")
        && !Resources.class.isAssignableFrom(type)
        && !Follower.class.isAssignableFrom(type);
  }
}

package dev.stagebatch.internal.transaction;

import dev.stagebatch.Follower;
import dev.stagebatch.Resources;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tracks which of one client's transaction blocks, if any, each thread is running. */
public final class RunningBlocks {
  private static final Logger LOG = LoggerFactory.getLogger(RunningBlocks.class);

  @SuppressWarnings("ThreadLocalUsage") // one per client, and cleared after each block
  private final ThreadLocal<@Nullable BlockTransaction> current = new ThreadLocal<>();

  private final Set<StackTraceElement> warnedSites = ConcurrentHashMap.newKeySet();

  /** Returns the outermost transaction of this thread's block, or null outside a block. */
  public @Nullable BlockTransaction current() {
    return current.get();
  }

  /** Sets this thread's block and returns the previous one, which the caller must restore. */
  public @Nullable BlockTransaction swap(@Nullable BlockTransaction block) {
    BlockTransaction before = current.get();
    if (block == null) {
      current.remove();
    } else {
      current.set(block);
    }
    return before;
  }

  /** Warns, once per call site, of a write that bypasses this thread's block, likely by mistake. */
  public void warnIfInside() {
    if (current.get() != null) {
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
          .walk(frames -> frames.filter(frame -> isUserCode(frame.getDeclaringClass())).findFirst())
          .map(StackWalker.StackFrame::toStackTraceElement)
          .filter(warnedSites::add)
          .ifPresent(
              site ->
                  LOG.warn(
                      "{} writes through the client inside one of its blocks. That write is independent: it stays if the block fails, and is repeated if the block runs again. Write through the block's Transaction, or use another client if you mean it.",
                      site));
    }
  }

  /** Returns false for internal classes, and for wrappers around a client or a follower. */
  private static boolean isUserCode(Class<?> type) {
    return !type.getName().startsWith("dev.stagebatch.internal.")
        && !Resources.class.isAssignableFrom(type)
        && !Follower.class.isAssignableFrom(type);
  }
}

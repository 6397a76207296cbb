package dev.stagebatch.jdbc;

import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/**
 * Pools idle XA connections, and opens a new one instead of waiting. Every connection in use may be
 * blocked by an abandoned branch's locks, and recovery still needs a connection to end that branch.
 */
final class XaSessionPool {
  private static final int MAX_IDLE = 32;

  private final XADataSource database;
  private final Deque<XaSession> idle = new ArrayDeque<>();
  private boolean closed;

  XaSessionPool(XADataSource database) {
    this.database = database;
  }

  XaSession take() throws SQLException {
    for (XaSession session = poll(); session != null; session = poll()) {
      if (session.isAlive()) {
        return session;
      }
      session.close();
    }
    return XaSession.open(database);
  }

  /** Puts a session back in the pool, or closes it. The session must have no branch. */
  void giveBack(XaSession session) {
    if (!keep(session)) {
      session.close();
    }
  }

  synchronized void checkOpen() {
    if (closed) {
      throw new IllegalStateException("This JointTransactions is closed. Create another one.");
    }
  }

  void close() {
    synchronized (this) {
      closed = true;
    }
    for (XaSession session = poll(); session != null; session = poll()) {
      session.close();
    }
  }

  private synchronized @Nullable XaSession poll() {
    return idle.pollFirst();
  }

  private synchronized boolean keep(XaSession session) {
    return !closed && session.isReusable() && idle.size() < MAX_IDLE && idle.offerFirst(session);
  }
}

package dev.stagebatch.jdbc;

import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/**
 * Keeps idle connections. Nobody waits for one: all that are in use may be stuck behind a forgotten
 * branch's locks, and recovery must still get through.
 */
final class XaSessionPool {
  private static final int MOST_IDLE = 32;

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

  /** Takes back a session that has no branch. */
  void give(XaSession session) {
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
    return !closed && session.isReusable() && idle.size() < MOST_IDLE && idle.offerFirst(session);
  }
}

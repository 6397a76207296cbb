package dev.stagebatch.jdbc;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.client.StoreClient;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Names one service's branches, and takes the prepared ones to the end that their batch has. */
final class Branches {
  /** A branch is busy for a moment while someone else settles it. */
  private static final int TRIES = 4;

  private static final Duration PAUSE = Duration.ofMillis(50);

  private final String name;
  private final StoreClient client;
  private final SessionPool pool;

  /** Those whose block is still at work in this process. */
  private final Set<BranchId> running = ConcurrentHashMap.newKeySet();

  /** The connections of unsettled branches, where closing them might decide those. */
  private final Map<BranchId, XaSession> held = new ConcurrentHashMap<>();

  private volatile @Nullable String identity;

  Branches(String name, StoreClient client, SessionPool pool) {
    this.name = name;
    this.client = client;
    this.pool = pool;
  }

  String name() {
    return name;
  }

  BranchId fresh() {
    String known = identity;
    return new BranchId(BatchIds.generate(), known == null ? askIdentity() : known, name);
  }

  /** Has recovery leave the branch alone until it is released. */
  void claim(BranchId id) {
    running.add(id);
  }

  void release(BranchId id) {
    running.remove(id);
  }

  /** Call it when another store has answered at the client's address. */
  void forgetIdentity() {
    identity = null;
  }

  /** Ends a prepared branch, through another connection if its own fails, and takes that over. */
  void settle(BranchId id, boolean commit, XaSession own) throws SQLException {
    try {
      own.finish(id, commit);
    } catch (SQLException first) {
      try {
        settleIfListed(id, commit);
      } catch (SQLException e) {
        leave(id, own);
        e.addSuppressed(first);
        throw e;
      }
    }
    pool.give(own);
  }

  /** Returns false if it is gone. Whoever has settled it went by the same outcome. */
  boolean settleIfListed(BranchId id, boolean commit) throws SQLException {
    for (int tries = 1; ; tries++) {
      XaSession session = pool.take();
      try {
        boolean isListed = session.prepared().contains(id);
        if (isListed) {
          session.finish(id, commit);
        }
        return isListed;
      } catch (SQLException e) {
        if (tries == TRIES) {
          throw e;
        }
      } finally {
        pool.give(session);
      }
      LockSupport.parkNanos(PAUSE.toNanos() * tries);
    }
  }

  /** Leaves a prepared branch to recovery, and takes over its connection. */
  void leave(BranchId id, XaSession own) {
    if (own.leavesPreparedBranches()) {
      own.close();
    } else {
      held.put(id, own);
    }
  }

  int recover() throws SQLException {
    pool.checkOpen();
    String store = askIdentity();
    List<String> expired = new ArrayList<>();
    int settled = 0;
    for (BranchId id : listPrepared()) {
      if (id.name().equals(name) && id.identity().equals(store) && !running.contains(id)) {
        try {
          settled += recover(id) ? 1 : 0;
        } catch (BatchStateException pastTheRetention) {
          expired.add(id.batchId());
        }
      }
    }
    if (!expired.isEmpty()) {
      throw new BatchStateException(
          "The store no longer knows how these batches ended, so their branches of %s stay prepared: %s. For each, see whether the store has its writes, and commit or roll back the branch by hand. Its global id is the batch id."
              .formatted(name, String.join(", ", expired)));
    }
    return settled;
  }

  /** Closes the connections that are held for nothing. The others must stay open. */
  void close() {
    try {
      if (!held.isEmpty()) {
        listPrepared();
      }
    } catch (SQLException unknownWhichAreSettled) { // They all stay open.
    }
  }

  private boolean recover(BranchId id) throws SQLException {
    boolean commit = client.staged(id.batchId()).discard().state() == BatchState.COMPLETED;
    XaSession own = held.remove(id);
    if (own == null) {
      return settleIfListed(id, commit);
    }
    settle(id, commit, own);
    return true;
  }

  /** Also lets go of the connections whose branch someone else has settled. */
  private List<BranchId> listPrepared() throws SQLException {
    Set<BranchId> gone = new HashSet<>(held.keySet());
    XaSession session = pool.take();
    try {
      List<BranchId> prepared = session.prepared();
      prepared.forEach(gone::remove);
      gone.stream().map(held::remove).filter(Objects::nonNull).forEach(XaSession::close);
      return prepared;
    } finally {
      pool.give(session);
    }
  }

  private String askIdentity() {
    String asked = client.store().identity().identity();
    identity = asked;
    return asked;
  }
}

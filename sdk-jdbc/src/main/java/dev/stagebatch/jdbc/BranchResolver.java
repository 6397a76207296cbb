package dev.stagebatch.jdbc;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.client.StoreClient;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Names one service's branches, and takes the prepared ones to the end that their batch has. */
final class BranchResolver {
  private static final Logger LOG = LoggerFactory.getLogger(JointTransactions.class);

  /** A branch is busy for a moment while someone else settles it. */
  private static final int TRIES = 4;

  private static final Duration PAUSE = Duration.ofMillis(50);

  private final String name;
  private final StoreClient client;
  private final XaSessionPool pool;

  /** Those whose block is still at work in this process. */
  private final Set<BranchXid> running = ConcurrentHashMap.newKeySet();

  /**
   * The branches that this process could not settle. Each keeps its connection where closing that
   * might decide the branch.
   */
  private final Map<BranchXid, PreparedBranch> unsettled = new ConcurrentHashMap<>();

  private volatile @Nullable String identity;

  /** What to make of a branch that is {@linkplain BranchOutcome#MISSING missing}. */
  enum IfMissing {
    /** There is an ordinary reason for it, such as a recovery that is known to be at work. */
    ACCEPT,
    REPORT
  }

  BranchResolver(String name, StoreClient client, XaSessionPool pool) {
    this.name = name;
    this.client = client;
    this.pool = pool;
  }

  String name() {
    return name;
  }

  BranchXid fresh() {
    String known = identity;
    return new BranchXid(BatchIds.generate(), known == null ? askIdentity() : known, name);
  }

  /** Has recovery leave the branch alone until it is released. */
  void claim(BranchXid id) {
    running.add(id);
  }

  void release(BranchXid id) {
    running.remove(id);
  }

  /** Call it when another store has answered at the client's address. */
  void forgetIdentity() {
    identity = null;
  }

  /**
   * Ends a branch as its batch has ended, and takes over its connection.
   *
   * @return false if the branch had ended already
   * @throws BatchStateException if the branch has ended otherwise than its batch, or may have
   * @throws SQLException if the branch may still be prepared; it is then left to recovery
   */
  boolean settle(PreparedBranch branch, boolean commit, IfMissing ifMissing) throws SQLException {
    BranchOutcome end = finish(branch, commit);
    unsettled.remove(branch.id());
    if (branch.session() != null) {
      pool.give(branch.session());
    }
    String database =
        switch (end) {
          case FOLLOWED, HAD_FOLLOWED -> null;
          case OPPOSITE -> commit ? "has rolled back its side" : "has committed its side";
          case MIXED -> "has committed only a part of its side";
          case UNCERTAIN, MISSING -> "cannot tell whether it has committed its side";
        };
    if (database == null || (end == BranchOutcome.MISSING && ifMissing == IfMissing.ACCEPT)) {
      return end == BranchOutcome.FOLLOWED;
    }
    String message =
        "The store has %s batch %s, but the database %s. The branch is gone, so recover() cannot mend this. Do not run the block again: compare both sides, and correct them by hand."
            .formatted(commit ? "applied" : "not applied", branch.id().batchId(), database);
    LOG.error(message); // A caller may take the exception for one that recovery will settle.
    throw new BatchStateException(message);
  }

  /** Leaves a prepared branch to recovery, and takes over its connection. */
  void leave(PreparedBranch branch) {
    XaSession own = branch.session();
    if (own != null) {
      own.retire();
    }
    unsettled.put(
        branch.id(), own == null || own.leavesPreparedBranches() ? branch.disconnect() : branch);
  }

  /** Runs alone, since it uses the connections of unsettled branches. */
  synchronized int recover() throws SQLException {
    pool.checkOpen();
    String store = askIdentity();
    List<Exception> failures = new ArrayList<>();
    List<String> forTheOperator = new ArrayList<>();
    int settled = 0;
    for (PreparedBranch branch : listUnsettled()) {
      BranchXid id = branch.id();
      if (id.name().equals(name) && id.identity().equals(store) && !running.contains(id)) {
        try {
          PreparedBranch latest = unsettled.getOrDefault(id, branch);
          settled += settle(latest, isApplied(latest), IfMissing.ACCEPT) ? 1 : 0;
        } catch (BatchStateException e) {
          forTheOperator.add(e.getMessage());
        } catch (SQLException | RuntimeException e) {
          failures.add(e);
        }
      }
    }
    if (!forTheOperator.isEmpty()) {
      failures.add(0, new BatchStateException(String.join("\n", forTheOperator)));
    }
    if (failures.isEmpty()) {
      return settled;
    }
    Exception first = failures.get(0);
    failures.stream().skip(1).forEach(first::addSuppressed);
    if (first instanceof SQLException sql) {
      throw sql;
    }
    throw (RuntimeException) first;
  }

  /** Closes the connections that are held for nothing. The others must stay open. */
  void close() {
    try {
      if (unsettled.values().stream().anyMatch(branch -> branch.session() != null)) {
        listUnsettled();
      }
    } catch (SQLException unknownWhichAreSettled) { // They all stay open.
    }
  }

  private boolean isApplied(PreparedBranch branch) {
    try {
      return client.staged(branch.id().batchId()).discard().state() == BatchState.COMPLETED;
    } catch (BatchStateException pastTheRetention) {
      if (branch.session() == null) {
        unsettled.remove(branch.id());
      }
      throw new BatchStateException(
          "The store no longer knows how batch %s ended, so its branch of %s stays prepared. See whether the store has its writes, and commit or roll back the branch by hand. Its global id is the batch id."
              .formatted(branch.id().batchId(), name));
    }
  }

  /** Tries the branch's own connection, and then others. */
  private BranchOutcome finish(PreparedBranch branch, boolean commit) throws SQLException {
    List<Exception> earlier = new ArrayList<>();
    try {
      if (branch.session() != null) {
        return branch.session().finish(branch.id(), commit);
      }
    } catch (SQLException | RuntimeException e) {
      earlier.add(e);
    }
    leave(branch); // MariaDB lets no other connection end a branch while its own is open.
    for (int tries = 1; ; tries++) {
      try {
        BranchOutcome end = finishIfListed(branch, commit);
        // A commit that fails may roll back, as XAER_RMERR says and a broken connection to H2 does.
        boolean mayHaveLostIt = commit && !earlier.stream().allMatch(XaSession::isUnknownBranch);
        return end == BranchOutcome.MISSING && mayHaveLostIt ? BranchOutcome.UNCERTAIN : end;
      } catch (SQLException e) {
        if (tries == TRIES) {
          SQLException failure = stillPrepared(branch, e);
          earlier.forEach(failure::addSuppressed);
          throw failure;
        }
        earlier.add(e);
      }
      LockSupport.parkNanos(PAUSE.toNanos() * tries);
    }
  }

  private BranchOutcome finishIfListed(PreparedBranch branch, boolean commit) throws SQLException {
    XaSession session = pool.take();
    try {
      if (session.prepared().containsKey(branch.id())) {
        return session.finish(branch.id(), commit);
      }
      PostgresTransactionId transaction = branch.transaction();
      return transaction == null
          ? BranchOutcome.MISSING
          : transaction.findEnd(session.connection(), commit);
    } finally {
      pool.give(session);
    }
  }

  private static SQLException stillPrepared(PreparedBranch branch, SQLException e) {
    PostgresTransactionId transaction = branch.transaction();
    return new SQLException(
        "The branch of batch %s is not settled. Call recover() again%s. %s"
            .formatted(
                branch.id().batchId(),
                transaction == null ? "" : ", as its owner, the role " + transaction.owner(),
                e.getMessage()),
        e.getSQLState(),
        e.getErrorCode(),
        e);
  }

  /**
   * Lists the prepared branches, and lets go of those that someone else has ended. On PostgreSQL it
   * lists the latter too, since the database can tell whether they ended rightly.
   */
  private List<PreparedBranch> listUnsettled() throws SQLException {
    Map<BranchXid, PreparedBranch> known = new HashMap<>(unsettled);
    XaSession session = pool.take();
    try {
      Map<BranchXid, PreparedBranch> listed = session.prepared();
      known.keySet().removeAll(listed.keySet());
      for (PreparedBranch gone : known.values()) {
        if (gone.transaction() != null) {
          listed.put(gone.id(), gone);
        } else if (unsettled.remove(gone.id(), gone)) {
          gone.disconnect();
        }
      }
      return List.copyOf(listed.values());
    } finally {
      pool.give(session);
    }
  }

  private String askIdentity() {
    String asked = client.store().batches().identity().identity();
    identity = asked;
    return asked;
  }
}

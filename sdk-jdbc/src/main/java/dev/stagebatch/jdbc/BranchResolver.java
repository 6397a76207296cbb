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

/**
 * Creates the ids of one service's XA branches, and settles the prepared branches. To settle a
 * branch is to commit it if the store applied its batch, and to roll it back otherwise.
 */
final class BranchResolver {
  private static final Logger LOG = LoggerFactory.getLogger(JointTransactions.class);

  /** Settling is retried, because a branch is briefly busy while another process settles it. */
  private static final int MAX_TRIES = 4;

  private static final Duration RETRY_PAUSE = Duration.ofMillis(50);

  private final String name;
  private final StoreClient client;
  private final XaSessionPool pool;

  /** The branches that this process is committing right now. Recovery skips them. */
  private final Set<BranchXid> running = ConcurrentHashMap.newKeySet();

  /**
   * The branches that this process could not settle. A branch keeps its connection open if closing
   * the connection might roll the branch back.
   */
  private final Map<BranchXid, PreparedBranch> unsettled = new ConcurrentHashMap<>();

  private volatile @Nullable String storeIdentity;

  /**
   * Whether it is an error that a branch is {@linkplain BranchCompletionResult#MISSING missing}.
   */
  enum IfMissing {
    /** A missing branch is expected, for example because a recovery may have settled it. */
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

  BranchXid newXid() {
    String known = storeIdentity;
    return new BranchXid(BatchIds.generate(), known == null ? fetchStoreIdentity() : known, name);
  }

  /** Makes this process's recovery skip the branch until {@link #release} is called. */
  void claim(BranchXid id) {
    running.add(id);
  }

  void release(BranchXid id) {
    running.remove(id);
  }

  /** Drops the store's cached unique id. Call this when another store answers at the same URL. */
  void forgetStoreIdentity() {
    storeIdentity = null;
  }

  /**
   * Commits or rolls back a branch, and takes ownership of the branch's connection.
   *
   * @return false if the branch had already ended
   * @throws BatchStateException if the branch's outcome differs, or may differ, from its batch's
   * @throws SQLException if the branch may still be prepared; recovery must then settle it
   */
  boolean settle(PreparedBranch branch, boolean commit, IfMissing ifMissing) throws SQLException {
    BranchCompletionResult outcome = finish(branch, commit);
    unsettled.remove(branch.id());
    if (branch.session() != null) {
      pool.giveBack(branch.session());
    }
    String database =
        switch (outcome) {
          case MATCHED, ALREADY_MATCHED -> null;
          case OPPOSITE -> commit ? "has rolled back its side" : "has committed its side";
          case MIXED -> "has committed only a part of its side";
          case UNCERTAIN, MISSING -> "cannot tell whether it has committed its side";
        };
    if (database == null
        || (outcome == BranchCompletionResult.MISSING && ifMissing == IfMissing.ACCEPT)) {
      return outcome == BranchCompletionResult.MATCHED;
    }
    String message =
        "The store has %s batch %s, but the database %s. The branch is gone, so recover() cannot mend this. Do not run the block again: compare both sides, and correct them by hand."
            .formatted(commit ? "applied" : "not applied", branch.id().batchId(), database);
    LOG.error(message); // A caller may ignore the exception, expecting recovery to fix this.
    throw new BatchStateException(message);
  }

  /** Records a prepared branch for a later recovery, and takes ownership of its connection. */
  void leaveToRecovery(PreparedBranch branch) {
    XaSession session = branch.session();
    if (session != null) {
      session.markNotReusable();
    }
    unsettled.put(
        branch.id(),
        session == null || session.branchSurvivesClose() ? branch.disconnect() : branch);
  }

  /**
   * Settles every prepared branch of this service and store that this process is not committing.
   * Recoveries run one at a time, because they share the connections of unsettled branches.
   */
  synchronized int recover() throws SQLException {
    pool.checkOpen();
    String store = fetchStoreIdentity();
    List<Exception> failures = new ArrayList<>();
    List<String> needManualRepair = new ArrayList<>();
    int settled = 0;
    for (PreparedBranch branch : listUnsettled()) {
      BranchXid id = branch.id();
      if (id.name().equals(name) && id.identity().equals(store) && !running.contains(id)) {
        try {
          PreparedBranch latest = unsettled.getOrDefault(id, branch);
          settled += settle(latest, isApplied(latest), IfMissing.ACCEPT) ? 1 : 0;
        } catch (BatchStateException e) {
          needManualRepair.add(e.getMessage());
        } catch (SQLException | RuntimeException e) {
          failures.add(e);
        }
      }
    }
    if (!needManualRepair.isEmpty()) {
      failures.add(0, new BatchStateException(String.join("\n", needManualRepair)));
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

  /** Closes the connections of branches that have ended. Prepared branches keep theirs open. */
  void close() {
    try {
      if (unsettled.values().stream().anyMatch(branch -> branch.session() != null)) {
        listUnsettled();
      }
    } catch (SQLException unknownWhichAreSettled) { // Every connection stays open.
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

  /** Ends the branch on its own connection if possible, and otherwise on pooled connections. */
  private BranchCompletionResult finish(PreparedBranch branch, boolean commit) throws SQLException {
    List<Exception> earlier = new ArrayList<>();
    try {
      if (branch.session() != null) {
        return branch.session().finish(branch.id(), commit);
      }
    } catch (SQLException | RuntimeException e) {
      earlier.add(e);
    }
    leaveToRecovery(branch); // On MariaDB, others can end a branch only once it is disconnected.
    for (int tries = 1; ; tries++) {
      try {
        BranchCompletionResult outcome = finishIfListed(branch, commit);
        // An earlier failed commit may have rolled the branch back. XAER_RMERR means exactly that,
        // and H2 does so when its connection breaks.
        boolean mayHaveRolledBack =
            commit && !earlier.stream().allMatch(XaSession::isUnknownBranch);
        return outcome == BranchCompletionResult.MISSING && mayHaveRolledBack
            ? BranchCompletionResult.UNCERTAIN
            : outcome;
      } catch (SQLException e) {
        if (tries == MAX_TRIES) {
          SQLException failure = stillPrepared(branch, e);
          earlier.forEach(failure::addSuppressed);
          throw failure;
        }
        earlier.add(e);
      }
      LockSupport.parkNanos(RETRY_PAUSE.toNanos() * tries);
    }
  }

  private BranchCompletionResult finishIfListed(PreparedBranch branch, boolean commit)
      throws SQLException {
    XaSession session = pool.take();
    try {
      if (session.prepared().containsKey(branch.id())) {
        return session.finish(branch.id(), commit);
      }
      PostgresTransactionId transaction = branch.transaction();
      return transaction == null
          ? BranchCompletionResult.MISSING
          : transaction.findOutcome(session.connection(), commit);
    } finally {
      pool.giveBack(session);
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
   * Lists the prepared branches, and drops from {@link #unsettled} those that someone else has
   * ended. On PostgreSQL it keeps and lists them instead, because their outcome can still be
   * checked.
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
      pool.giveBack(session);
    }
  }

  private String fetchStoreIdentity() {
    String fetched = client.store().batches().identity().identity();
    storeIdentity = fetched;
    return fetched;
  }
}

package dev.stagebatch.testkit;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.query.QueryExecutionStats;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Records the applied batches, unindexed queries and followers of a {@link MockStore}. The engine
 * reports only the status of a finished batch, so this class keeps the operations that clients sent
 * and matches them to those reports, which arrive in commit order.
 */
final class ActivityJournal implements StoreListener, Consumer<QueryDefinition<?>> {
  private final Map<StoreScopedName, Batch> committing = new HashMap<>();
  private final Map<StoreScopedName, Map<String, List<Op>>> staged = new HashMap<>();
  private final List<BatchRequest> applied = new ArrayList<>();
  private final List<String> scans = new ArrayList<>();

  /** The queries for the next pages of unindexed queries, which must not be recorded again. */
  private final Set<QuerySpec> expectedNextPages = new HashSet<>();

  /** Holds, for each type name, the latest query whose type declared unique keys. */
  private final Map<String, QueryDefinition<?>> lastQueryWithUniqueKeys = new HashMap<>();

  /** Every follower that the mock has seen. A reset replaces this object but keeps this set. */
  private final Set<StoreScopedName> allFollowers;

  private final Set<StoreScopedName> followersSinceReset = new HashSet<>();

  ActivityJournal(Set<StoreScopedName> allFollowers) {
    this.allFollowers = allFollowers;
  }

  /**
   * Records that the follower is in use. Returns true if the follower existed before the last reset
   * and this is its first use since then, in which case it has no position in the new engine.
   */
  synchronized boolean recordFollower(StoreScopedName follower) {
    return followersSinceReset.add(follower) && !allFollowers.add(follower);
  }

  @Override
  public synchronized void accept(QueryDefinition<?> query) {
    lastQueryWithUniqueKeys.put(query.spec().type(), query);
  }

  @Override
  public synchronized void queried(QueryExecutionStats cost) {
    QueryDefinition<?> withUniqueKeys = lastQueryWithUniqueKeys.get(cost.spec().type());
    if (cost.lacksIndex()
        && (withUniqueKeys == null || !cost.willBeServedByKeyOf(withUniqueKeys))
        && !expectedNextPages.remove(cost.spec())) {
      scans.add(cost.describe());
    }
    if (cost.lacksIndex() && cost.next() != null) {
      expectedNextPages.add(cost.spec().withAfter(cost.next()));
    }
  }

  synchronized List<String> scans() {
    return List.copyOf(scans);
  }

  synchronized void beforeCommit(StoreScopedName batch, Batch content) {
    committing.put(batch, content);
  }

  synchronized void afterCommit(StoreScopedName batch) {
    committing.remove(batch);
  }

  synchronized void appended(StoreScopedName batch, String partId, List<Op> operations) {
    staged.computeIfAbsent(batch, name -> new LinkedHashMap<>()).putIfAbsent(partId, operations);
  }

  @Override
  public synchronized void finished(String store, Status status) {
    StoreScopedName batch = new StoreScopedName(store, status.batchId());
    Map<String, List<Op>> parts = staged.remove(batch);
    if (status.outcome() instanceof Outcome.Applied outcome && !status.isDrop()) {
      Batch sent = committing.get(batch);
      if (parts != null) {
        record(batch, parts.values().stream().flatMap(List::stream).toList());
      } else if (sent == null) {
        record(batch, deletesOfExpiry(outcome));
      } else if (!onlyMovesAFollower(sent)) {
        record(batch, sent.operations());
      }
    }
    notifyAll();
  }

  synchronized void forgetStaged() {
    staged.clear();
    notifyAll();
  }

  /**
   * Returns the applied batches. A client can see that a staged batch has finished just before the
   * engine notifies this object, so the method first waits for those notifications.
   */
  List<BatchRequest> applied(Predicate<StoreScopedName> isFinished) {
    return appliedAfterWaitingFor(stagedBatches().stream().filter(isFinished).toList());
  }

  private void record(StoreScopedName batch, List<Op> operations) {
    applied.add(ApiInternals.get().request(batch.id(), operations));
  }

  /** Returns the operations of the only kind of batch that no client sends. */
  private static List<Op> deletesOfExpiry(Outcome.Applied outcome) {
    return requireNonNull(outcome.results()).stream()
        .<Op>map(result -> new Op.Delete(result.key(), Op.ANY_VERSION, List.of()))
        .toList();
  }

  private static boolean onlyMovesAFollower(Batch content) {
    return content.operations().isEmpty()
        && content.guards().stream().anyMatch(ReadGuard.OnFollower.class::isInstance);
  }

  private synchronized List<StoreScopedName> stagedBatches() {
    return List.copyOf(staged.keySet());
  }

  private synchronized List<BatchRequest> appliedAfterWaitingFor(List<StoreScopedName> finished) {
    try {
      while (finished.stream().anyMatch(staged::containsKey)) {
        wait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return List.copyOf(applied);
  }
}

package dev.stagebatch.testkit;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.query.QueryCost;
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
 * Joins what clients sent with the engine's word on what was applied, and in which order. It also
 * notes scans and followers.
 */
final class ActivityJournal implements StoreListener, Consumer<QueryDefinition<?>> {
  private final Map<StoreScopedName, Batch> committing = new HashMap<>();
  private final Map<StoreScopedName, Map<String, List<Op>>> staged = new HashMap<>();
  private final List<BatchRequest> applied = new ArrayList<>();
  private final List<String> scans = new ArrayList<>();

  /** What the scans so far would ask for next. That is no new query. */
  private final Set<QuerySpec> laterPages = new HashSet<>();

  /** By type, the last query that came with unique keys. */
  private final Map<String, QueryDefinition<?>> withKeys = new HashMap<>();

  /** The followers that the mock has ever had, and those of them that this engine has. */
  private final Set<StoreScopedName> allFollowers;

  private final Set<StoreScopedName> placedFollowers = new HashSet<>();

  ActivityJournal(Set<StoreScopedName> allFollowers) {
    this.allFollowers = allFollowers;
  }

  /** Notes a follower, and tells whether this is its first call since a reset that it outlasts. */
  synchronized boolean meetsAgain(StoreScopedName follower) {
    return placedFollowers.add(follower) && !allFollowers.add(follower);
  }

  @Override
  public synchronized void accept(QueryDefinition<?> query) {
    withKeys.put(query.range().type(), query);
  }

  @Override
  public synchronized void queried(QueryCost cost) {
    QueryDefinition<?> keyed = withKeys.get(cost.range().type());
    if (cost.lacksIndex()
        && (keyed == null || !cost.awaitsAKeyOf(keyed))
        && !laterPages.remove(cost.range())) {
      scans.add(cost.describe());
    }
    if (cost.lacksIndex() && cost.next() != null) {
      laterPages.add(cost.range().withAfter(cost.next()));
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
    if (status.state() == BatchState.COMPLETED
        && !status.isDrop()
        && !(parts == null && onlyMovesAFollower(batch))) {
      List<Op> operations =
          parts == null
              ? requireNonNull(committing.get(batch)).operations()
              : parts.values().stream().flatMap(List::stream).toList();
      applied.add(ApiInternals.get().request(batch.id(), operations));
    }
    notifyAll();
  }

  synchronized void forgetStaged() {
    staged.clear();
    notifyAll();
  }

  /** A client can see a promotion a moment before this hears of it, so those are waited for. */
  List<BatchRequest> applied(Predicate<StoreScopedName> isFinished) {
    return appliedOnceHeardOf(stagedNow().stream().filter(isFinished).toList());
  }

  private boolean onlyMovesAFollower(StoreScopedName batch) {
    Batch content = requireNonNull(committing.get(batch));
    return content.operations().isEmpty()
        && content.guards().stream().anyMatch(ReadGuard.OnFollower.class::isInstance);
  }

  private synchronized List<StoreScopedName> stagedNow() {
    return List.copyOf(staged.keySet());
  }

  private synchronized List<BatchRequest> appliedOnceHeardOf(List<StoreScopedName> finished) {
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

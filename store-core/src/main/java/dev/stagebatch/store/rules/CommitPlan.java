package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.format.StatusFormat;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Works out what a batch would do to a store, and whether it breaks a rule. Planning writes no
 * resource, so a rejection needs no rollback and a dry run needs no lock. A plan's memory use is
 * bounded, whatever the size of the batch.
 */
public final class CommitPlan implements AutoCloseable {

  private static final SpillFormat<OperationResult> RESULTS =
      new SpillFormat<>(StatusFormat::writeResult, StatusFormat::readResult, result -> 0);
  private static final SpillFormat<Long> NUMBERS =
      new SpillFormat<>(BytesOut::int64, (key, in) -> in.int64(), number -> 0);

  private final IndexCatalog catalog;
  private final RowReader rows;
  private final long version;
  private final PlanDependencies dependencies;
  private final ExternalSorter<Mutation> mutations;
  private final ExternalSorter<OperationResult> results;
  private final ExternalSorter<Long> sequences;
  private final ReferenceChecker references;
  private final ViolationCollector violations = new ViolationCollector();
  private final Map<Effect, Long> counts = new EnumMap<>(Effect.class);
  private @Nullable PlannedResource current;
  private final Mode mode;
  private final Consumer<Collection<IndexDefinition>> indexRegistrar;
  private final BiConsumer<Mutation, @Nullable ResourceRow> draftWriter;
  private int chunksUntilProbe;
  private ReadGuard.@Nullable OnFollower follower;

  /** The purpose of a plan. Each mode is described at its factory method. */
  private enum Mode {
    COMMIT,
    DRY_RUN,
    DRAFT
  }

  /** Starts a plan under the store's lock. Planning registers the indexes the batch declares. */
  public static CommitPlan forCommit(IndexWriter indexes) {
    return new CommitPlan(
        Mode.COMMIT,
        indexes,
        indexes.rows().version() + 1,
        PlanDependencies.NONE,
        indexes::register,
        (mutation, stored) -> {});
  }

  /** Starts a plan that changes nothing, and also checks unique keys not yet registered. */
  public static CommitPlan forDryRun(IndexCatalog indexes) {
    return new CommitPlan(
        Mode.DRY_RUN,
        indexes,
        indexes.rows().version() + 1,
        PlanDependencies.NONE,
        missing -> {},
        (mutation, stored) -> {});
  }

  /**
   * Starts a plan on a snapshot, for a large batch that is committed later. The store must already
   * have the batch's indexes.
   *
   * @param version the version that the batch will get
   * @param dependencies is notified of everything that the plan reads
   * @param draftWriter receives each mutation with the row that it replaces, in key order.
   *     Mutations arrive during planning, so they arrive even if the batch is rejected in the end.
   */
  public static CommitPlan forDraft(
      IndexCatalog indexes,
      long version,
      PlanDependencies dependencies,
      BiConsumer<Mutation, @Nullable ResourceRow> draftWriter) {
    return new CommitPlan(Mode.DRAFT, indexes, version, dependencies, missing -> {}, draftWriter);
  }

  private CommitPlan(
      Mode mode,
      IndexCatalog catalog,
      long version,
      PlanDependencies dependencies,
      Consumer<Collection<IndexDefinition>> indexRegistrar,
      BiConsumer<Mutation, @Nullable ResourceRow> draftWriter) {
    this.mode = mode;
    this.version = version;
    this.dependencies = dependencies;
    this.indexRegistrar = indexRegistrar;
    this.draftWriter = draftWriter;
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.mutations = new ExternalSorter<>(EntryOrder.BY_KEY, Mutation.FORMAT, rows.thresholds());
    this.results = new ExternalSorter<>(EntryOrder.BY_INDEX, RESULTS, rows.thresholds());
    this.sequences = new ExternalSorter<>(EntryOrder.BY_KEY, NUMBERS, rows.thresholds());
    this.references = new ReferenceChecker(rows.thresholds(), dependencies);
  }

  /**
   * Returns the batch's outcome, without the results of its operations. Call this only once.
   *
   * @throws UniqueKeyNotReadyException if the batch needs a unique key that is still being built
   */
  public Outcome decide(SortedBatch batch) {
    return checkGuards(batch).or(() -> applyAndCheck(batch)).orElseGet(this::applied);
  }

  /** Returns the outcome of a batch sent in one request, with the results of its operations. */
  public Outcome decide(Batch batch) {
    Outcome outcome;
    try (SortedBatch sorted = new SortedBatch(rows.thresholds())) {
      sorted.add(batch);
      outcome = decide(sorted);
    }
    if (!(outcome instanceof Outcome.Applied applied)) {
      return outcome;
    }
    List<OperationResult> all = new ArrayList<>(batch.operations().size());
    for (SortEntry<OperationResult> each : results) {
      // Reuses the operation's key object, so that copies read from disk do not fill the heap.
      all.add(
          new OperationResult(
              batch.operations().get(all.size()).key(),
              each.value().effect(),
              each.value().version()));
    }
    return new Outcome.Applied(applied.version(), applied.counts(), all);
  }

  /** Returns the batch's request to advance a follower (a change feed consumer), if it has one. */
  public Optional<ReadGuard.OnFollower> follower() {
    return Optional.ofNullable(follower);
  }

  /** Passes the mutations to the action in chunks, in key order. */
  public void forEachMutationChunk(Consumer<List<Mutation>> action) {
    mutations.forEachChunk(chunk -> action.accept(valuesOf(chunk)));
  }

  /** Passes the references that the batch adds between resources to the action, in chunks. */
  public void forEachNewLinkChunk(Consumer<List<ReferenceLink>> action) {
    references.forEachNewLinkChunk(action);
  }

  /** Passes the name and the last number of each sequence that the batch raises to the action. */
  public void forEachSequence(BiConsumer<String, Long> action) {
    sequences.forEach(each -> action.accept(each.key().id(), each.value()));
  }

  /** Passes the results to the action in chunks, each with the index of its first operation. */
  public void forEachResultChunk(BiConsumer<Long, List<OperationResult>> action) {
    results.forEachChunk(chunk -> action.accept(chunk.get(0).index(), valuesOf(chunk)));
  }

  @Override
  public void close() {
    mutations.close();
    results.close();
    sequences.close();
    references.close();
  }

  /** Returns the distinct keys of entries that are sorted by key. */
  static List<ResourceKey> keysOf(List<? extends SortEntry<?>> sorted) {
    List<ResourceKey> keys = new ArrayList<>(sorted.size());
    for (SortEntry<?> entry : sorted) {
      if (keys.isEmpty() || !keys.get(keys.size() - 1).equals(entry.key())) {
        keys.add(entry.key());
      }
    }
    return keys;
  }

  private Optional<Outcome> checkGuards(SortedBatch batch) {
    for (List<SortEntry<ReadGuard>> chunk : batch.guards().chunks()) {
      List<ReadGuard> guards = valuesOf(chunk);
      List<ConflictKey> conflicts = GuardChecker.failed(guards, catalog);
      if (!conflicts.isEmpty()) {
        return Optional.of(new Outcome.Conflicted(conflicts));
      }
      for (ReadGuard guard : guards) {
        if (guard instanceof ReadGuard.OnFollower on) {
          if (follower != null) { // a commit can record only one follower as its origin
            return Optional.of(new Outcome.Conflicted(List.of(on.conflictKey())));
          }
          follower = on;
        }
      }
    }
    return Optional.empty();
  }

  private Optional<Outcome> applyAndCheck(SortedBatch batch) {
    Set<IndexDefinition> declared = batch.declared();
    Set<IndexDefinition> lacking = new LinkedHashSet<>(catalog.unregistered(declared));
    for (IndexDefinition key : declared) {
      if (!key.isPlain() && !lacking.contains(key) && catalog.find(key).isEmpty()) {
        return Optional.of(
            new Outcome.Discarded(
                "The store cannot register the %s %s. %s"
                    .formatted(key.role(), key, catalog.whyNoRoomFor(key, declared))));
      } else if (mode == Mode.DRAFT
          && key.unique()
          && !catalog.find(key).map(Index::isReady).orElse(false)) {
        // Finishing the key's index later would invalidate this plan, which is made on a snapshot.
        throw new UniqueKeyNotReadyException(key);
      }
    }
    List<IndexDefinition> expiries = lacking.stream().filter(IndexDefinition::expires).toList();
    expiries.forEach(lacking::remove);
    indexRegistrar.accept(lacking);
    boolean isDryRun = mode == Mode.DRY_RUN;
    try (UniqueKeyChecker keys =
        new UniqueKeyChecker(catalog, isDryRun ? lacking : Set.of(), dependencies)) {
      batch
          .operations()
          .forEachChunk(entries -> rows.chunks(entries).forEach(chunk -> apply(chunk, keys)));
      finishResource(keys);
      keys.check(violations, isDryRun);
    }
    references.check(rows, violations);
    Optional<Outcome> rejection = violations.outcome();
    if (rejection.isEmpty()) {
      indexRegistrar.accept(expiries); // a rejected batch must not start any deletion
    }
    return rejection;
  }

  private void apply(List<SortEntry<Op>> sorted, UniqueKeyChecker keys) {
    rows.keepAlive();
    Map<ResourceKey, ResourceRow> stored = find(keysOf(sorted));
    for (SortEntry<Op> each : sorted) {
      if (each.value() instanceof Op.RaiseSequence sequence) {
        sequences.add(each.key(), each.index(), sequence.last());
        addResult(each, new OperationResult(each.key(), Effect.UNCHANGED, 0));
        continue;
      }
      if (current == null || !current.key().equals(each.key())) {
        finishResource(keys);
        current = new PlannedResource(rows, each.key(), stored.get(each.key()), version);
        dependencies.uses(each.key());
      }
      if (each.value().content().isEmpty()) {
        rows.keepAlive(); // an increment or a require is slow on a large stored value
      }
      if (each.rank().length > 0 && each.value() instanceof Op.Require deferred) {
        current.require(each.index(), deferred.condition(), violations);
      } else {
        addResult(each, current.apply(each.index(), each.value(), violations));
      }
    }
  }

  private void addResult(SortEntry<Op> operation, OperationResult result) {
    results.add(operation.key(), operation.index(), result);
    counts.merge(result.effect(), 1L, Long::sum);
  }

  /** Loads the rows. For a large batch, one scan may show that none exists, and save the reads. */
  private Map<ResourceKey, ResourceRow> find(List<ResourceKey> sorted) {
    if (mode == Mode.DRAFT && --chunksUntilProbe < 0) {
      if (rows.hasNoneFrom(sorted.get(0), sorted.get(sorted.size() - 1))) {
        return Map.of();
      }
      chunksUntilProbe = 10;
    }
    return rows.find(sorted);
  }

  private void finishResource(UniqueKeyChecker keys) {
    SortEntry<Mutation> mutation = current == null ? null : current.finish(references);
    if (mutation != null) {
      ResourceRow stored = requireNonNull(current).stored();
      keys.record(mutation, stored);
      if (mode == Mode.DRAFT) {
        draftWriter.accept(mutation.value(), stored);
      } else {
        mutations.add(mutation);
      }
    }
  }

  private Outcome applied() {
    boolean changesAnything = Outcome.Applied.changesAnything(counts);
    return new Outcome.Applied(changesAnything ? version : rows.version(), counts, null);
  }

  private static <V> List<V> valuesOf(List<SortEntry<V>> entries) {
    List<V> values = new ArrayList<>(entries.size());
    entries.forEach(entry -> values.add(entry.value()));
    return values;
  }
}

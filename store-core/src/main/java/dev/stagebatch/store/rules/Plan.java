package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.query.Contended;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.format.StatusFormat;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.index.CatalogWriter;
import dev.stagebatch.store.keys.Chunks;
import dev.stagebatch.store.layout.Link;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.spool.Entry;
import dev.stagebatch.store.spool.Format;
import dev.stagebatch.store.spool.Spool;
import java.util.ArrayList;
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
 * The commit rules: what a batch would do to a store. Making a plan writes no resource, so a
 * rejection needs no rollback and a dry run needs no lock. Its memory is bounded, whatever the
 * batch's size.
 */
public final class Plan implements AutoCloseable {
  private static final Format<Op> OPERATIONS =
      new Format<>(PartFormat::writeOp, PartFormat::readOp, Plan::weigh);
  private static final Format<OperationResult> RESULTS =
      new Format<>(StatusFormat::writeResult, StatusFormat::readResult, result -> 0);

  /** The rank of a {@code require}'s second turn, after all else on its resource. */
  private static final byte[] AFTERWARDS = {1};

  private final Catalog catalog;
  private final Rows rows;
  private final long memory;
  private final Set<IndexDefinition> declared = new LinkedHashSet<>();
  private final Spool<Op> operations;
  private final Spool<Mutation> mutations;
  private final Spool<OperationResult> results;
  private final References references;
  private final Violations violations = new Violations();
  private final Map<Effect, Long> counts = new EnumMap<>(Effect.class);
  private @Nullable PlannedResource current;
  private boolean mayHaveKeys;
  private Guard.@Nullable OnFollower follower;

  /**
   * Starts a plan whose lists each hold about {@code memory} bytes before they go to disk. With a
   * {@link CatalogWriter} it takes up the batch's indexes. With any other catalog it is a dry run.
   */
  public Plan(Catalog catalog, long memory) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.memory = memory;
    this.operations = new Spool<>(Entry.BY_KEY.thenComparing(Entry.BY_RANK), OPERATIONS, memory);
    this.mutations = new Spool<>(Entry.BY_KEY, Mutation.FORMAT, memory);
    this.results = new Spool<>(Entry.BY_INDEX, RESULTS, memory);
    this.references = new References(memory);
  }

  /**
   * Decides the batch made of these parts. Call it once. The outcome holds no results.
   *
   * @throws KeyNotReadyException if it cannot be decided yet
   */
  public Outcome decide(Iterable<Batch> parts) {
    return takeInUnlessAGuardFails(parts).or(this::applyAndCheck).orElseGet(this::applied);
  }

  /** Decides a batch of one part. The outcome holds its results. */
  public Outcome decide(Batch batch) {
    Outcome outcome = decide(List.of(batch));
    if (!(outcome instanceof Outcome.Applied applied)) {
      return outcome;
    }
    List<OperationResult> all = new ArrayList<>(batch.operations().size());
    for (Entry<OperationResult> each : results) {
      // The operation's own key, and not a copy that came back from disk.
      all.add(
          new OperationResult(
              batch.operations().get(all.size()).key(),
              each.value().effect(),
              each.value().version()));
    }
    return new Outcome.Applied(applied.version(), applied.counts(), all);
  }

  /** Returns the follower that the batch moves. */
  public Optional<Guard.OnFollower> follower() {
    return Optional.ofNullable(follower);
  }

  /** Hands out the mutations, a few at a time, in key order. */
  public void forEachMutations(Consumer<List<Mutation>> action) {
    mutations.forEachChunk(chunk -> action.accept(valuesOf(chunk)));
  }

  /** Hands out the links that the mutations add, a few at a time. */
  public void forEachNewLinks(Consumer<List<Link>> action) {
    references.forEachNewLinks(action);
  }

  /** Hands out the results, a few at a time, each list with the index of its first. */
  public void forEachResults(BiConsumer<Long, List<OperationResult>> action) {
    results.forEachChunk(chunk -> action.accept(chunk.get(0).index(), valuesOf(chunk)));
  }

  @Override
  public void close() {
    operations.close();
    mutations.close();
    results.close();
    references.close();
  }

  /** Returns the distinct keys of entries that are sorted by key. */
  static List<ResourceKey> keysOf(List<? extends Entry<?>> sorted) {
    List<ResourceKey> keys = new ArrayList<>(sorted.size());
    for (Entry<?> entry : sorted) {
      if (keys.isEmpty() || !keys.get(keys.size() - 1).equals(entry.key())) {
        keys.add(entry.key());
      }
    }
    return keys;
  }

  private Optional<Outcome> takeInUnlessAGuardFails(Iterable<Batch> parts) {
    long index = 0;
    for (Batch part : parts) {
      List<Contended> contended = Guards.failed(part.guards(), catalog);
      if (!contended.isEmpty()) {
        return Optional.of(new Outcome.Conflicted(contended));
      }
      for (Guard guard : part.guards()) {
        if (guard instanceof Guard.OnFollower on) {
          if (follower != null) { // a commit has one maker
            return Optional.of(new Outcome.Conflicted(List.of(on.contended())));
          }
          follower = on;
        }
      }
      declared.addAll(part.indexes());
      for (Op op : part.operations()) {
        operations.add(op.key(), index, op);
        if (op.condition() != null) {
          operations.add(new Entry<>(op.key(), index, AFTERWARDS, op));
        }
        index++;
      }
    }
    return Optional.empty();
  }

  private Optional<Outcome> applyAndCheck() {
    List<IndexDefinition> lacking = catalog.lacking(declared);
    for (IndexDefinition key : declared) {
      if (key.unique() && !lacking.contains(key) && catalog.find(key).isEmpty()) {
        return Optional.of(
            new Outcome.Discarded(
                "The store cannot take up the unique key " + key + ". " + Catalog.NO_ROOM));
      }
    }
    if (catalog instanceof CatalogWriter writer) {
      writer.takeUp(lacking);
    }
    mayHaveKeys = !lacking.isEmpty();
    operations.forEachChunk(some -> Chunks.of(some).forEach(this::apply));
    finishResource();
    operations.close();
    boolean isDryRun = !(catalog instanceof CatalogWriter);
    try (UniqueKeys keys = new UniqueKeys(catalog, isDryRun ? lacking : List.of(), memory)) {
      if (mayHaveKeys) {
        mutations.forEachChunk(keys::note);
      }
      keys.check(violations, isDryRun);
    }
    references.check(rows, violations);
    return violations.outcome();
  }

  private void apply(List<Entry<Op>> sorted) {
    rows.keepAlive();
    Map<ResourceKey, Row> stored = rows.find(keysOf(sorted));
    for (Entry<Op> each : sorted) {
      if (current == null || !current.key().type().equals(each.key().type())) {
        mayHaveKeys |=
            catalog.of(each.key().type()).stream().anyMatch(index -> index.definition().unique());
      }
      if (current == null || !current.key().equals(each.key())) {
        finishResource();
        current =
            new PlannedResource(each.key(), stored.get(each.key()), rows.state().version() + 1);
      }
      if (each.value().content() == null) {
        rows.keepAlive(); // a sum or a condition takes as long as its value is large
      }
      if (each.rank().length > 0) {
        current.require(each.index(), requireNonNull(each.value().condition()), violations);
        continue;
      }
      OperationResult result = current.apply(each.index(), each.value(), violations);
      results.add(each.key(), each.index(), result);
      counts.merge(result.effect(), 1L, Long::sum);
    }
  }

  private void finishResource() {
    if (current != null) {
      current.finish(references, mutations);
    }
  }

  private Outcome applied() {
    boolean changesAnything = Outcome.Applied.changesAnything(counts);
    return new Outcome.Applied(rows.state().version() + (changesAnything ? 1 : 0), counts, null);
  }

  /** The constants of a condition take far more heap than text. */
  private static int weigh(Op op) {
    return op.content() != null
        ? Mutation.weigh(op.content())
        : op.condition() != null ? 20 * op.size() : op.size();
  }

  private static <V> List<V> valuesOf(List<Entry<V>> entries) {
    List<V> values = new ArrayList<>(entries.size());
    entries.forEach(entry -> values.add(entry.value()));
    return values;
  }
}

package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowVersionAndDigests;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Checks that no reference dangles after the whole batch, without writing anything. It does a merge
 * join, in key order, of what the batch does to each resource with the references to it.
 */
final class ReferenceChecker implements AutoCloseable {
  private enum FinalState {
    WRITTEN,
    REMOVED,
    STAYS_ABSENT
  }

  /** The resource at a reference's other end, and whether the reference has yet to be stored. */
  private record End(ResourceKey key, boolean isNew) {}

  @SuppressWarnings("EnumOrdinal") // only for a scratch file
  private static final SpillFormat<FinalState> STATES =
      new SpillFormat<>(
          (out, state) -> out.int8(state.ordinal()),
          (key, in) -> FinalState.values()[in.int8()],
          state -> 0);

  private static final SpillFormat<End> ENDS =
      new SpillFormat<>(
          (out, end) -> out.key(end.key).int8(end.isNew ? 1 : 0),
          (key, in) -> new End(in.key(), in.flag()),
          end -> 100 + end.key.id().length());

  private final Thresholds thresholds;
  private final PlanDependencies dependencies;
  private final ExternalSorter<FinalState> finalStates;
  private final ExternalSorter<End> sourcesByTarget;
  private long stateCount;
  private boolean removesAny;

  ReferenceChecker(Thresholds thresholds, PlanDependencies dependencies) {
    this.dependencies = dependencies;
    this.thresholds = thresholds;
    this.finalStates = new ExternalSorter<>(EntryOrder.BY_KEY, STATES, thresholds);
    this.sourcesByTarget = new ExternalSorter<>(EntryOrder.BY_KEY, ENDS, thresholds);
  }

  void written(ResourceKey key, long index, List<ResourceKey> refs, boolean areNew) {
    finalStates.add(key, index, FinalState.WRITTEN);
    stateCount++;
    refs.forEach(target -> sourcesByTarget.add(target, index, new End(key, areNew)));
  }

  void deleted(ResourceKey key, long index, boolean existed) {
    finalStates.add(key, index, existed ? FinalState.REMOVED : FinalState.STAYS_ABSENT);
    stateCount++;
    removesAny |= existed;
    if (existed) {
      dependencies.removes(key);
    }
  }

  void check(RowReader rows, ViolationCollector violations) {
    checkWrittenReferences(rows, violations);
    if (removesAny) {
      checkStoredReferences(rows, violations);
    }
  }

  /** Passes the new references to the action in storage key order, the cheapest order to write. */
  void forEachNewLinkChunk(Consumer<List<ReferenceLink>> action) {
    sourcesByTarget.forEachChunk(
        chunk ->
            action.accept(
                chunk.stream()
                    .filter(each -> each.value().isNew)
                    .map(each -> new ReferenceLink(each.key(), each.value().key))
                    .toList()));
  }

  @Override
  public void close() {
    finalStates.close();
    sourcesByTarget.close();
  }

  private void checkWrittenReferences(RowReader rows, ViolationCollector violations) {
    StateCursor cursor = new StateCursor(finalStates.iterator());
    sourcesByTarget.forEachChunk(
        chunk -> {
          List<SortEntry<End>> toLookUp = new ArrayList<>();
          for (SortEntry<End> reference : chunk) {
            FinalState state = cursor.stateOf(reference.key());
            if (state == null) {
              toLookUp.add(reference);
              dependencies.refersTo(reference.key());
            } else if (state != FinalState.WRITTEN) {
              violations.referenceToDeleted(
                  reference.index(), reference.value().key, reference.key());
            }
          }
          Map<ResourceKey, RowVersionAndDigests> stored = rows.headers(CommitPlan.keysOf(toLookUp));
          for (SortEntry<End> reference : toLookUp) {
            if (!stored.containsKey(reference.key())) {
              violations.missingReference(
                  reference.index(), reference.value().key, reference.key());
            }
          }
        });
  }

  private void checkStoredReferences(RowReader rows, ViolationCollector violations) {
    try (ExternalSorter<End> targetsBySource =
        new ExternalSorter<>(EntryOrder.BY_KEY, ENDS, thresholds)) {
      for (List<SortEntry<FinalState>> chunk : finalStates.chunks()) {
        for (ReferenceLink last : readFirstLinks(rows, chunk, targetsBySource)) {
          violations.addUnlisted(countDanglingAfter(rows, last));
        }
      }
      StateCursor cursor = new StateCursor(finalStates.iterator());
      targetsBySource.forEachChunk(
          chunk -> {
            rows.keepAlive();
            for (SortEntry<End> reference : chunk) {
              // If the batch writes or deletes the referring resource, its old references are gone.
              if (cursor.stateOf(reference.key()) == null) {
                violations.stillReferenced(
                    reference.index(), reference.value().key, reference.key());
              }
            }
          });
    }
  }

  /**
   * Reads the first stored references to each deleted resource: enough to fill the list of
   * violations, even if every resource in the batch drops one of them. For each deleted resource
   * that may have more references, returns the last one read.
   */
  private List<ReferenceLink> readFirstLinks(
      RowReader rows, List<SortEntry<FinalState>> chunk, ExternalSorter<End> into) {
    Map<ResourceKey, Long> deletes = new TreeMap<>(ResourceKeys.ORDER);
    chunk.stream()
        .filter(each -> each.value() == FinalState.REMOVED)
        .forEach(each -> deletes.put(each.key(), each.index()));
    int limit = (int) Math.min(Integer.MAX_VALUE, Limits.VIOLATIONS + stateCount);
    Map<ResourceKey, Integer> read = new TreeMap<>(ResourceKeys.ORDER);
    List<ReferenceLink> last = new ArrayList<>();
    rows.keepAlive();
    rows.snapshot()
        .scan(
            rows.linksTo(deletes.keySet()),
            Snapshot.Direction.FORWARD,
            limit,
            entry -> {
              KeyReader in = KeyReader.within(rows.store(), entry.key());
              ReferenceLink link = new ReferenceLink(in.resource(), in.resource());
              long index = requireNonNull(deletes.get(link.target()));
              into.add(link.source(), index, new End(link.target(), false));
              if (read.merge(link.target(), 1, Integer::sum) == limit) {
                last.add(link);
              }
              return true;
            });
    return last;
  }

  /** Counts references after {@code last} to the same resource, except those the batch drops. */
  private long countDanglingAfter(RowReader rows, ReferenceLink last) {
    KeyRange later =
        rows.linksTo(List.of(last.target())).get(0).after(RowReader.key(rows.store(), last));
    long count = rows.snapshot().count(later);
    for (List<SortEntry<FinalState>> chunk : finalStates.chunks()) {
      rows.keepAlive();
      List<byte[]> links =
          chunk.stream()
              .map(
                  each -> RowReader.key(rows.store(), new ReferenceLink(last.target(), each.key())))
              .filter(later::contains)
              .toList();
      for (List<byte[]> some : rows.chunks(links)) {
        count -= rows.snapshot().get(some).stream().filter(Objects::nonNull).count();
      }
    }
    return count;
  }

  /** Looks up what the batch does to a resource. Keys must be requested in ascending order. */
  private static final class StateCursor {
    private final Iterator<SortEntry<FinalState>> finalStates;
    private @Nullable SortEntry<FinalState> current;

    StateCursor(Iterator<SortEntry<FinalState>> finalStates) {
      this.finalStates = finalStates;
    }

    @Nullable FinalState stateOf(ResourceKey key) {
      while ((current == null || ResourceKeys.ORDER.compare(current.key(), key) < 0)
          && finalStates.hasNext()) {
        current = finalStates.next();
      }
      return current != null && current.key().equals(key) ? current.value() : null;
    }
  }
}

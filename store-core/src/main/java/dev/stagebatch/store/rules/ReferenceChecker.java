package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.RowHeader;
import dev.stagebatch.store.layout.RowReader;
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
 * Checks references against the state after the whole batch, without writing that state. What the
 * batch does to each resource is merged, in key order, with what refers to it.
 */
final class ReferenceChecker implements AutoCloseable {
  private enum Fate {
    WRITTEN,
    REMOVED,
    STAYS_ABSENT
  }

  /** The other end of a reference, and whether the link for it has yet to be stored. */
  private record End(ResourceKey key, boolean isNew) {}

  @SuppressWarnings("EnumOrdinal") // only for a scratch file
  private static final SpillFormat<Fate> FATES =
      new SpillFormat<>(
          (out, fate) -> out.int8(fate.ordinal()),
          (key, in) -> Fate.values()[in.int8()],
          fate -> 0);

  private static final SpillFormat<End> ENDS =
      new SpillFormat<>(
          (out, end) -> out.key(end.key).int8(end.isNew ? 1 : 0),
          (key, in) -> new End(in.key(), in.flag()),
          end -> 100 + end.key.id().length());

  private final Thresholds thresholds;
  private final PlanDependencies premises;
  private final ExternalSorter<Fate> fates;
  private final ExternalSorter<End> sourcesByTarget;
  private long fateCount;
  private boolean removesAny;

  ReferenceChecker(Thresholds thresholds, PlanDependencies premises) {
    this.premises = premises;
    this.thresholds = thresholds;
    this.fates = new ExternalSorter<>(EntryOrder.BY_KEY, FATES, thresholds);
    this.sourcesByTarget = new ExternalSorter<>(EntryOrder.BY_KEY, ENDS, thresholds);
  }

  void written(ResourceKey key, long index, List<ResourceKey> refs, boolean areNew) {
    fates.add(key, index, Fate.WRITTEN);
    fateCount++;
    refs.forEach(target -> sourcesByTarget.add(target, index, new End(key, areNew)));
  }

  void deleted(ResourceKey key, long index, boolean existed) {
    fates.add(key, index, existed ? Fate.REMOVED : Fate.STAYS_ABSENT);
    fateCount++;
    removesAny |= existed;
    if (existed) {
      premises.removes(key);
    }
  }

  void check(RowReader rows, ViolationCollector violations) {
    checkWrittenReferences(rows, violations);
    if (removesAny) {
      checkStoredReferences(rows, violations);
    }
  }

  /** Hands out the links to add in the order of their index, which is the cheap way to add many. */
  void forEachNewLinks(Consumer<List<ReferenceLink>> action) {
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
    fates.close();
    sourcesByTarget.close();
  }

  private void checkWrittenReferences(RowReader rows, ViolationCollector violations) {
    FateCursor cursor = new FateCursor(fates.iterator());
    sourcesByTarget.forEachChunk(
        chunk -> {
          List<SortEntry<End>> toLookUp = new ArrayList<>();
          for (SortEntry<End> reference : chunk) {
            Fate fate = cursor.fateOf(reference.key());
            if (fate == null) {
              toLookUp.add(reference);
              premises.refersTo(reference.key());
            } else if (fate != Fate.WRITTEN) {
              violations.referenceToDeleted(
                  reference.index(), reference.value().key, reference.key());
            }
          }
          Map<ResourceKey, RowHeader> stored = rows.heads(CommitPlan.keysOf(toLookUp));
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
      for (List<SortEntry<Fate>> chunk : fates.chunks()) {
        for (ReferenceLink last : readFirstLinks(rows, chunk, targetsBySource)) {
          violations.addUnlisted(countDanglingAfter(rows, last));
        }
      }
      FateCursor cursor = new FateCursor(fates.iterator());
      targetsBySource.forEachChunk(
          chunk -> {
            rows.keepAlive();
            for (SortEntry<End> reference : chunk) {
              // A source that the batch writes or deletes has lost its stored references.
              if (cursor.fateOf(reference.key()) == null) {
                violations.stillReferenced(
                    reference.index(), reference.value().key, reference.key());
              }
            }
          });
    }
  }

  /**
   * Reads enough links to each removed resource to fill the list of violations, even if the batch
   * takes one away with each of its resources. Returns the last link read wherever more may follow.
   */
  private List<ReferenceLink> readFirstLinks(
      RowReader rows, List<SortEntry<Fate>> chunk, ExternalSorter<End> into) {
    Map<ResourceKey, Long> deletes = new TreeMap<>(ResourceKeys.ORDER);
    chunk.stream()
        .filter(each -> each.value() == Fate.REMOVED)
        .forEach(each -> deletes.put(each.key(), each.index()));
    int limit = (int) Math.min(Integer.MAX_VALUE, Limits.VIOLATIONS + fateCount);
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

  /** Counts the later links to the same target, without those that the batch takes away. */
  private long countDanglingAfter(RowReader rows, ReferenceLink last) {
    KeyRange later =
        rows.linksTo(List.of(last.target())).get(0).after(RowReader.key(rows.store(), last));
    long count = rows.snapshot().count(later);
    for (List<SortEntry<Fate>> chunk : fates.chunks()) {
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

  /** Looks up fates for keys that come in order. */
  private static final class FateCursor {
    private final Iterator<SortEntry<Fate>> fates;
    private @Nullable SortEntry<Fate> current;

    FateCursor(Iterator<SortEntry<Fate>> fates) {
      this.fates = fates;
    }

    @Nullable Fate fateOf(ResourceKey key) {
      while ((current == null || ResourceKeys.ORDER.compare(current.key(), key) < 0)
          && fates.hasNext()) {
        current = fates.next();
      }
      return current != null && current.key().equals(key) ? current.value() : null;
    }
  }
}

package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.keys.KeyIn;
import dev.stagebatch.store.layout.Head;
import dev.stagebatch.store.layout.Link;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.spool.Entry;
import dev.stagebatch.store.spool.EntryOrder;
import dev.stagebatch.store.spool.Format;
import dev.stagebatch.store.spool.Spool;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Span;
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
final class References implements AutoCloseable {
  private enum Fate {
    WRITTEN,
    REMOVED,
    STAYS_ABSENT
  }

  /** The other end of a reference, and whether the link for it has yet to be stored. */
  private record End(ResourceKey key, boolean isNew) {}

  @SuppressWarnings("EnumOrdinal") // only for a scratch file
  private static final Format<Fate> FATES =
      new Format<>(
          (out, fate) -> out.int8(fate.ordinal()),
          (key, in) -> Fate.values()[in.int8()],
          fate -> 0);

  private static final Format<End> ENDS =
      new Format<>(
          (out, end) -> out.key(end.key).int8(end.isNew ? 1 : 0),
          (key, in) -> new End(in.key(), in.flag()),
          end -> 100 + end.key.id().length());

  private final Thresholds thresholds;
  private final Premises premises;
  private final Spool<Fate> fates;
  private final Spool<End> sourcesByTarget;
  private long fateCount;
  private boolean removesAny;

  References(Thresholds thresholds, Premises premises) {
    this.premises = premises;
    this.thresholds = thresholds;
    this.fates = new Spool<>(EntryOrder.BY_KEY, FATES, thresholds);
    this.sourcesByTarget = new Spool<>(EntryOrder.BY_KEY, ENDS, thresholds);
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

  void check(Rows rows, Violations violations) {
    checkWrittenReferences(rows, violations);
    if (removesAny) {
      checkStoredReferences(rows, violations);
    }
  }

  /** Hands out the links to add in the order of their index, which is the cheap way to add many. */
  void forEachNewLinks(Consumer<List<Link>> action) {
    sourcesByTarget.forEachChunk(
        chunk ->
            action.accept(
                chunk.stream()
                    .filter(each -> each.value().isNew)
                    .map(each -> new Link(each.key(), each.value().key))
                    .toList()));
  }

  @Override
  public void close() {
    fates.close();
    sourcesByTarget.close();
  }

  private void checkWrittenReferences(Rows rows, Violations violations) {
    FateCursor cursor = new FateCursor(fates.iterator());
    sourcesByTarget.forEachChunk(
        chunk -> {
          List<Entry<End>> toLookUp = new ArrayList<>();
          for (Entry<End> reference : chunk) {
            Fate fate = cursor.fateOf(reference.key());
            if (fate == null) {
              toLookUp.add(reference);
              premises.refersTo(reference.key());
            } else if (fate != Fate.WRITTEN) {
              violations.referenceToDeleted(
                  reference.index(), reference.value().key, reference.key());
            }
          }
          Map<ResourceKey, Head> stored = rows.heads(Plan.keysOf(toLookUp));
          for (Entry<End> reference : toLookUp) {
            if (!stored.containsKey(reference.key())) {
              violations.missingReference(
                  reference.index(), reference.value().key, reference.key());
            }
          }
        });
  }

  private void checkStoredReferences(Rows rows, Violations violations) {
    try (Spool<End> targetsBySource = new Spool<>(EntryOrder.BY_KEY, ENDS, thresholds)) {
      for (List<Entry<Fate>> chunk : fates.chunks()) {
        for (Link last : readFirstLinks(rows, chunk, targetsBySource)) {
          violations.addUnlisted(countDanglingAfter(rows, last));
        }
      }
      FateCursor cursor = new FateCursor(fates.iterator());
      targetsBySource.forEachChunk(
          chunk -> {
            rows.keepAlive();
            for (Entry<End> reference : chunk) {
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
  private List<Link> readFirstLinks(Rows rows, List<Entry<Fate>> chunk, Spool<End> into) {
    Map<ResourceKey, Long> deletes = new TreeMap<>(Keys.ORDER);
    chunk.stream()
        .filter(each -> each.value() == Fate.REMOVED)
        .forEach(each -> deletes.put(each.key(), each.index()));
    int limit = (int) Math.min(Integer.MAX_VALUE, Limits.VIOLATIONS + fateCount);
    Map<ResourceKey, Integer> read = new TreeMap<>(Keys.ORDER);
    List<Link> last = new ArrayList<>();
    rows.keepAlive();
    rows.snapshot()
        .scan(
            rows.linksTo(deletes.keySet()),
            Snapshot.Direction.FORWARD,
            limit,
            entry -> {
              KeyIn in = KeyIn.within(rows.store(), entry.key());
              Link link = new Link(in.resource(), in.resource());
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
  private long countDanglingAfter(Rows rows, Link last) {
    Span later = rows.linksTo(List.of(last.target())).get(0).after(Rows.key(rows.store(), last));
    long count = rows.snapshot().count(later);
    for (List<Entry<Fate>> chunk : fates.chunks()) {
      rows.keepAlive();
      List<byte[]> links =
          chunk.stream()
              .map(each -> Rows.key(rows.store(), new Link(last.target(), each.key())))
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
    private final Iterator<Entry<Fate>> fates;
    private @Nullable Entry<Fate> current;

    FateCursor(Iterator<Entry<Fate>> fates) {
      this.fates = fates;
    }

    @Nullable Fate fateOf(ResourceKey key) {
      while ((current == null || Keys.ORDER.compare(current.key(), key) < 0) && fates.hasNext()) {
        current = fates.next();
      }
      return current != null && current.key().equals(key) ? current.value() : null;
    }
  }
}

package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexEntryListing;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks that unique keys hold after the whole batch, without writing anything. A resource claims a
 * value that the batch gives it, and releases the value that it had before. The checker does a
 * merge join, in value order, of the claims with the stored resources that keep those values.
 */
public final class UniqueKeyChecker implements AutoCloseable {
  private final IndexCatalog catalog;
  private final RowReader rows;
  private final PlanDependencies dependencies;

  /** The unique keys that a dry run declares but the store has not registered, by type. */
  private final Map<String, List<IndexDefinition>> unregistered;

  /**
   * The unique keys in which the batch adds or removes a value. Entries of {@link #claims} and
   * {@link #holders} sort by their unique key's index in this list, and then by the value.
   */
  private final List<IndexDefinition> keys = new ArrayList<>();

  private final Map<IndexDefinition, Integer> keyNumbers = new HashMap<>();
  private final Set<IndexDefinition> claimed = new LinkedHashSet<>();
  private final ExternalSorter<Boolean> claims;

  /** Unique values: true if a stored resource has the value, false if the batch takes it away. */
  private final ExternalSorter<Boolean> holders;

  private String lastType = "";
  private List<IndexDefinition> lastKeys = List.of();

  UniqueKeyChecker(
      IndexCatalog catalog, Set<IndexDefinition> unregistered, PlanDependencies dependencies) {
    this.dependencies = dependencies;
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.unregistered = unregistered.stream().collect(Collectors.groupingBy(IndexDefinition::type));
    this.claims =
        new ExternalSorter<>(
            EntryOrder.BY_RANK.then(EntryOrder.BY_INDEX), SpillFormat.FLAG, rows.thresholds());
    this.holders =
        new ExternalSorter<>(
            EntryOrder.BY_RANK.then(EntryOrder.BY_KEY), SpillFormat.FLAG, rows.thresholds());
  }

  /**
   * Returns the index ranges to prefetch for checking a chunk of operations. A resource that keeps
   * its unique value needs none, unless its stored JSON is too large to be compared here.
   */
  public static List<KeyRange> rangesToRead(IndexCatalog catalog, List<Op> operations) {
    List<Op> writes =
        operations.stream()
            .filter(op -> op.content().isPresent() && !uniqueKeysOf(catalog, op).isEmpty())
            .toList();
    Map<ResourceKey, ResourceRow> stored =
        catalog.rows().find(writes.stream().map(Op::key).distinct().toList());
    List<KeyRange> ranges = new ArrayList<>();
    for (Op op : writes) {
      ResourceRow old = stored.get(op.key());
      String oldJson = old == null || old.isLarge() ? null : old.json();
      for (Index key : uniqueKeysOf(catalog, op)) {
        byte[] value = valueOf(key.definition(), op.key(), op.json().orElseThrow());
        if (value != null && !Arrays.equals(value, valueOf(key.definition(), op.key(), oldJson))) {
          ranges.add(
              new IndexEntryListing(catalog.rows().store(), key, IndexSection.VALUES).range(value));
        }
      }
    }
    return ranges;
  }

  private static List<Index> uniqueKeysOf(IndexCatalog catalog, Op op) {
    return catalog.of(op.key().type()).stream()
        .filter(index -> index.definition().unique())
        .toList();
  }

  /**
   * Reports each duplicate value as a violation. If a key's index is not ready, a dry run scans the
   * whole type, and any other run throws {@link UniqueKeyNotReadyException}.
   */
  void check(ViolationCollector violations, boolean isDryRun) {
    if (claimed.isEmpty()) {
      return;
    }
    for (IndexDefinition key : claimed) {
      if (ready(key).isEmpty()) {
        if (!isDryRun) {
          throw new UniqueKeyNotReadyException(key);
        }
        scanForHolders(key);
      }
    }
    lookUpHolders();
    Holders kept = new Holders(holders.iterator());
    SortEntry<Boolean> holder = null;
    for (SortEntry<Boolean> claim : claims) {
      if (holder == null || EntryOrder.BY_RANK.compare(holder, claim) != 0) {
        holder = Objects.requireNonNullElse(kept.firstOf(claim), claim);
      }
      if (!holder.key().equals(claim.key())) {
        violations.duplicateValue(claim.index(), claim.key(), keyOf(claim), holder.key());
      }
    }
  }

  @Override
  public void close() {
    claims.close();
    holders.close();
  }

  /** Records the values of unique keys that a mutation adds and removes, but not unchanged ones. */
  void record(SortEntry<Mutation> mutation, @Nullable ResourceRow old) {
    ResourceKey resource = mutation.key();
    if (keysOf(resource.type()).isEmpty()) {
      return;
    }
    ResourceContent content = mutation.value().content();
    String oldJson = old == null ? null : old.json();
    for (IndexDefinition key : keysOf(resource.type())) {
      byte[] before = valueOf(key, resource, oldJson);
      byte[] after = valueOf(key, resource, content == null ? null : content.value().text());
      if (before != null && !Arrays.equals(before, after)) {
        holders.add(new SortEntry<>(resource, 0, rank(key, before), false));
      }
      if (after != null && !Arrays.equals(before, after)) {
        claims.add(new SortEntry<>(resource, mutation.index(), rank(key, after), true));
        claimed.add(key);
        dependencies.claims(key, after);
      }
    }
  }

  private void scanForHolders(IndexDefinition key) {
    for (ResourceRow row : rows.all(key.type())) {
      byte[] value = valueOf(key, row.key(), row.json());
      if (value != null) {
        holders.add(new SortEntry<>(row.key(), 0, rank(key, value), true));
      }
    }
  }

  private void lookUpHolders() {
    byte[][] last = {{}};
    claims.forEachChunk(
        chunk -> {
          NavigableMap<byte[], SortEntry<Boolean>> byStart = new TreeMap<>(KeyRange.ORDER);
          List<KeyRange> ranges = new ArrayList<>();
          for (SortEntry<Boolean> claim : chunk) {
            Optional<Index> index = ready(keyOf(claim));
            if (index.isPresent() && !Arrays.equals(claim.rank(), last[0])) {
              KeyRange range =
                  new IndexEntryListing(rows.store(), index.get(), IndexSection.VALUES)
                      .range(new KeyReader(claim.rank(), Integer.BYTES).rest());
              ranges.add(range);
              byStart.put(range.from(), claim);
            }
            last[0] = claim.rank();
          }
          rows.keepAlive();
          rows.snapshot()
              .scan(
                  ranges,
                  Snapshot.Direction.FORWARD,
                  Integer.MAX_VALUE,
                  entry -> {
                    SortEntry<Boolean> claim = byStart.floorEntry(entry.key()).getValue();
                    ResourceKey holder =
                        new ResourceKey(claim.key().type(), KeyReader.lastText(entry.key()));
                    holders.add(new SortEntry<>(holder, 0, claim.rank(), true));
                    return true;
                  });
        });
  }

  private List<IndexDefinition> keysOf(String type) {
    if (!type.equals(lastType)) {
      lastType = type;
      lastKeys =
          Stream.concat(
                  catalog.of(type).stream().map(Index::definition),
                  unregistered.getOrDefault(type, List.of()).stream())
              .filter(IndexDefinition::unique)
              .toList();
    }
    return lastKeys;
  }

  private Optional<Index> ready(IndexDefinition key) {
    return catalog.find(key).filter(Index::isReady);
  }

  private byte[] rank(IndexDefinition key, byte[] value) {
    if (keyNumbers.putIfAbsent(key, keys.size()) == null) {
      keys.add(key);
    }
    return new BytesOut(Integer.BYTES + value.length)
        .int32(requireNonNull(keyNumbers.get(key)))
        .raw(value)
        .toArray();
  }

  private IndexDefinition keyOf(SortEntry<?> entry) {
    return keys.get(new BytesIn(entry.rank()).int32());
  }

  private static byte @Nullable [] valueOf(
      IndexDefinition key, ResourceKey resource, @Nullable String json) {
    return json == null ? null : IndexEntries.uniqueValue(key, resource.id(), json);
  }

  /** Finds the stored resource that keeps a unique value. Ask for values in ascending order. */
  private static final class Holders {
    private final Iterator<SortEntry<Boolean>> entries;
    private @Nullable SortEntry<Boolean> next;

    Holders(Iterator<SortEntry<Boolean>> entries) {
      this.entries = entries;
      advance();
    }

    /**
     * Returns the first stored resource that still has the claimed value after the batch. If a
     * resource gives the value up, its {@code false} entry sorts just before its {@code true} one.
     */
    @Nullable SortEntry<Boolean> firstOf(SortEntry<?> claim) {
      ResourceKey released = null;
      for (SortEntry<Boolean> each = next;
          each != null && EntryOrder.BY_RANK.compare(each, claim) <= 0;
          each = advance()) {
        // A resource that gives up some other unique value may still keep the claimed one.
        boolean isClaimed = EntryOrder.BY_RANK.compare(each, claim) == 0;
        if (isClaimed && !each.value()) {
          released = each.key();
        } else if (isClaimed && !each.key().equals(released)) {
          return each;
        }
      }
      return null;
    }

    private @Nullable SortEntry<Boolean> advance() {
      next = entries.hasNext() ? entries.next() : null;
      return next;
    }
  }
}

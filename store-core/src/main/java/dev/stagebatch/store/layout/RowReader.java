package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads a store's resources and references. It and its rows work while the snapshot is open. */
public sealed class RowReader implements ResourcesAtVersion permits RowWriter {
  final Snapshot snapshot;
  final String store;
  private final Thresholds thresholds;
  private final HugeValuePermits.Reservation reservation;
  @Nullable StoreCounters counters;

  public RowReader(Snapshot snapshot, String store, Thresholds thresholds) {
    this(snapshot, store, thresholds, HugeValuePermits.UNLIMITED);
  }

  public RowReader(
      Snapshot snapshot,
      String store,
      Thresholds thresholds,
      HugeValuePermits.Reservation reservation) {
    this.reservation = reservation;
    this.thresholds = thresholds;
    this.snapshot = snapshot;
    this.store = store;
  }

  /**
   * The result of {@link #multiGet}: the store's counters, and the rows that exist. Its snapshot is
   * already closed, so a row cannot fetch a large value or reference list from its separate entry.
   */
  public record MultiGet(StoreCounters state, Map<ResourceKey, ResourceRow> rows) {}

  /** Reads a few resources in one round trip. */
  public static MultiGet multiGet(Storage storage, String store, List<ResourceKey> keys) {
    List<byte[]> wanted = keysOf(store, keys);
    wanted.add(StoreCounters.key(store));
    List<byte @Nullable []> values = storage.get(wanted);
    return new MultiGet(StoreCounters.of(values.get(keys.size())), rowsOf(null, keys, values));
  }

  private static List<byte[]> keysOf(String store, List<ResourceKey> keys) {
    List<byte[]> stored = new ArrayList<>(keys.size() + 1);
    keys.forEach(key -> stored.add(key(store, key)));
    return stored;
  }

  public StoreCounters counters() {
    if (counters == null) {
      counters = StoreCounters.of(snapshot.get(StoreCounters.key(store)));
    }
    return counters;
  }

  /** Reads a key's value and, in the same round trip, the store's counters if not yet cached. */
  public byte @Nullable [] getWithState(byte[] key) {
    if (counters != null) {
      return snapshot.get(key);
    }
    List<byte @Nullable []> values = snapshot.get(List.of(key, StoreCounters.key(store)));
    counters = StoreCounters.of(values.get(1));
    return values.get(0);
  }

  @Override
  public long version() {
    return counters().version();
  }

  public Snapshot snapshot() {
    return snapshot;
  }

  public String store() {
    return store;
  }

  public Thresholds thresholds() {
    return thresholds;
  }

  public HugeValuePermits.Reservation reservation() {
    return reservation;
  }

  /** Splits a list into chunks that are each small enough for one read. */
  public <T> List<List<T>> chunks(List<T> items) {
    return ChunkedReads.of(items, thresholds);
  }

  public BatchRecordRowReader batches() {
    return new BatchRecordRowReader(snapshot, store);
  }

  @Override
  public Map<ResourceKey, ResourceRow> find(List<ResourceKey> keys) {
    return keys.isEmpty() ? Map.of() : rowsOf(this, keys, snapshot.get(keysOf(store, keys)));
  }

  /** Returns whether no resource exists between the two keys, both inclusive. */
  public boolean hasNoneFrom(ResourceKey first, ResourceKey last) {
    return snapshot
        .first(
            new KeyRange(key(store, first), SortableBytes.terminated(key(store, last))),
            1,
            KeyValue::key)
        .isEmpty();
  }

  /** Returns the version and digests of each resource that exists, for any number of keys. */
  public Map<ResourceKey, RowVersionAndDigests> headers(List<ResourceKey> keys) {
    keepAlive();
    // A tree map stays fast even if many ids have the same hash code.
    Map<ResourceKey, RowVersionAndDigests> headers = new TreeMap<>(ResourceKeys.ORDER);
    for (List<ResourceKey> chunk : chunks(keys)) {
      find(chunk).forEach((key, row) -> headers.put(key, row.header()));
    }
    return headers;
  }

  /** Passes to the action the first {@code limit} references to each of the given resources. */
  public void referrers(
      Collection<ResourceKey> targets, int limit, Consumer<ReferenceLink> action) {
    keepAlive();
    snapshot.scan(
        linksTo(targets),
        Snapshot.Direction.FORWARD,
        limit,
        entry -> {
          action.accept(linkOf(entry.key()));
          return true;
        });
  }

  @Override
  public Map<ResourceKey, ResourceRow> rowsAtVersion(
      List<ResourceKey> keys, Map<ResourceKey, ResourceRow> present) {
    return present;
  }

  /** Returns the first rows within the query's type and id bounds, ignoring its field filters. */
  public List<ResourceRow> first(QuerySpec query, int limit) {
    return resourcesIn(Table.RESOURCE.key(store).range(query), limit);
  }

  /** Iterates over a type's rows in id order. */
  public Iterable<ResourceRow> all(String type) {
    return allIn(rangeOf(type));
  }

  /** Iterates over all rows, ordered by type and then by id. */
  public Iterable<ResourceRow> all() {
    return allIn(Table.RESOURCE.key(store).range());
  }

  /**
   * Passes every row in a range of resource keys to the action, in no particular order. This is the
   * fastest way to read many rows, because it needs only one scan unless many of them are large.
   */
  public void forEachInAnyOrder(KeyRange range, Consumer<ResourceRow> action) {
    List<ResourceRow> large = new ArrayList<>(); // a scan's visitor must not fetch their parts
    Predicate<KeyValue> visitor =
        entry -> {
          ResourceKey key = KeyReader.within(store, entry.key()).resource();
          ResourceRow row = new ResourceRow(null, key, entry.value());
          if (row.isSelfContained()) {
            action.accept(row);
            return true;
          }
          large.add(new ResourceRow(this, key, row.stored()));
          return !thresholds.isReached(Threshold.CHUNK_ROWS, large.size());
        };
    for (KeyRange rest = range; ; large.clear()) {
      boolean isDone =
          snapshot.scan(List.of(rest), Snapshot.Direction.FORWARD, Integer.MAX_VALUE, visitor);
      large.forEach(action);
      if (isDone) {
        return;
      }
      reservation.close(); // lets others load huge values during the next scan
      rest = rest.after(keyOf(large.get(large.size() - 1)));
    }
  }

  public long count(String type) {
    return snapshot.count(rangeOf(type));
  }

  public void keepAlive() {
    snapshot.keepAlive();
    reservation().acquireIfHuge(0, snapshot); // lets long work release its huge-value permit
  }

  public static byte[] key(String store, ResourceKey key) {
    return Table.RESOURCE.key(store).resource(key).toArray();
  }

  public static byte[] key(String store, ReferenceLink link) {
    return Table.LINK.key(store).resource(link.target()).resource(link.source()).toArray();
  }

  public List<KeyRange> linksTo(Collection<ResourceKey> targets) {
    return targets.stream().map(target -> Table.LINK.key(store).resource(target).range()).toList();
  }

  private Iterable<ResourceRow> allIn(KeyRange range) {
    return ChunkedReads.walk(
        range, thresholds, Threshold.CHUNK_ROWS, this::resourcesIn, this::keyOf);
  }

  private byte[] keyOf(ResourceRow row) {
    return key(store, row.key());
  }

  private KeyRange rangeOf(String type) {
    return Table.RESOURCE.key(store).text(type).range();
  }

  private List<ResourceRow> resourcesIn(KeyRange range, int limit) {
    return snapshot.first(
        range,
        limit,
        entry ->
            new ResourceRow(this, KeyReader.within(store, entry.key()).resource(), entry.value()));
  }

  private ReferenceLink linkOf(byte[] key) {
    KeyReader in = KeyReader.within(store, key);
    return new ReferenceLink(in.resource(), in.resource());
  }

  private static Map<ResourceKey, ResourceRow> rowsOf(
      @Nullable RowReader rows, List<ResourceKey> keys, List<byte @Nullable []> values) {
    Map<ResourceKey, ResourceRow> found = new HashMap<>();
    for (int i = 0; i < keys.size(); i++) {
      byte[] value = values.get(i);
      if (value != null) {
        found.put(keys.get(i), new ResourceRow(rows, keys.get(i), value));
      }
    }
    return found;
  }
}

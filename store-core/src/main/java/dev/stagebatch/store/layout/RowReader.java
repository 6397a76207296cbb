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
import org.jspecify.annotations.Nullable;

/** Reads one store's resources and links. It and its rows work only as long as the snapshot. */
public sealed class RowReader implements StoreView permits RowWriter {
  final Snapshot snapshot;
  final String store;
  private final Thresholds thresholds;
  private final HugeValuePermits.Reservation reservation;
  @Nullable StoreState state;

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

  /** A store's state, and those of some rows that exist. What is large cannot be read. */
  public record MultiGet(StoreState state, Map<ResourceKey, ResourceRow> rows) {}

  /** Reads a few resources in one round trip. */
  public static MultiGet multiGet(Storage storage, String store, List<ResourceKey> keys) {
    List<byte[]> wanted = keysOf(store, keys);
    wanted.add(StoreState.key(store));
    List<byte @Nullable []> values = storage.get(wanted);
    return new MultiGet(StoreState.of(values.get(keys.size())), rowsOf(null, keys, values));
  }

  private static List<byte[]> keysOf(String store, List<ResourceKey> keys) {
    List<byte[]> stored = new ArrayList<>(keys.size() + 1);
    keys.forEach(key -> stored.add(key(store, key)));
    return stored;
  }

  public StoreState state() {
    if (state == null) {
      state = StoreState.of(snapshot.get(StoreState.key(store)));
    }
    return state;
  }

  /** Reads a key, and in the same round trip the state, if that has not been read. */
  public byte @Nullable [] getWithState(byte[] key) {
    if (state != null) {
      return snapshot.get(key);
    }
    List<byte @Nullable []> values = snapshot.get(List.of(key, StoreState.key(store)));
    state = StoreState.of(values.get(1));
    return values.get(0);
  }

  @Override
  public long version() {
    return state().version();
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

  /** Splits a list into pieces whose rows are few enough for one read. */
  public <T> List<List<T>> chunks(List<T> items) {
    return ChunkedReads.of(items, thresholds);
  }

  public BatchRowReader batches() {
    return new BatchRowReader(snapshot, store);
  }

  @Override
  public Map<ResourceKey, ResourceRow> find(List<ResourceKey> keys) {
    return keys.isEmpty() ? Map.of() : rowsOf(this, keys, snapshot.get(keysOf(store, keys)));
  }

  /** Tells whether no resource lies from one key through another. */
  public boolean hasNoneFrom(ResourceKey first, ResourceKey last) {
    return snapshot
        .first(
            new KeyRange(key(store, first), SortableBytes.terminated(key(store, last))),
            1,
            KeyValue::key)
        .isEmpty();
  }

  /** Returns the heads of those of the resources that exist, however many they are. */
  public Map<ResourceKey, RowHeader> heads(List<ResourceKey> keys) {
    keepAlive();
    Map<ResourceKey, RowHeader> heads =
        new TreeMap<>(ResourceKeys.ORDER); // ids can share a hash code
    for (List<ResourceKey> chunk : chunks(keys)) {
      find(chunk).forEach((key, row) -> heads.put(key, row.head()));
    }
    return heads;
  }

  /** Hands out each link to any of the targets. */
  public void referrers(Collection<ResourceKey> targets, Consumer<ReferenceLink> action) {
    keepAlive();
    snapshot.scan(
        linksTo(targets),
        Snapshot.Direction.FORWARD,
        Integer.MAX_VALUE,
        entry -> {
          action.accept(linkOf(entry.key()));
          return true;
        });
  }

  @Override
  public Map<ResourceKey, ResourceRow> putBack(
      List<ResourceKey> keys, Map<ResourceKey, ResourceRow> present) {
    return present;
  }

  /** Returns the first rows of the range's type and ids, without regard to its conditions. */
  public List<ResourceRow> first(QuerySpec range, int limit) {
    return resourcesIn(Table.RESOURCE.key(store).span(range), limit);
  }

  /** Iterates over a type's rows, by id. */
  public Iterable<ResourceRow> all(String type) {
    return allIn(spanOf(type));
  }

  /** Iterates over all rows, by type and id. */
  public Iterable<ResourceRow> all() {
    return allIn(Table.RESOURCE.key(store).span());
  }

  public long count() {
    return snapshot.count(Table.RESOURCE.key(store).span());
  }

  public long count(String type) {
    return snapshot.count(spanOf(type));
  }

  public void keepAlive() {
    snapshot.keepAlive();
    reservation().makeRoomFor(0, snapshot); // where long work gives its permit back
  }

  public static byte[] key(String store, ResourceKey key) {
    return Table.RESOURCE.key(store).resource(key).toArray();
  }

  public static byte[] key(String store, ReferenceLink link) {
    return Table.LINK.key(store).resource(link.target()).resource(link.source()).toArray();
  }

  public List<KeyRange> linksTo(Collection<ResourceKey> targets) {
    return targets.stream().map(target -> Table.LINK.key(store).resource(target).span()).toList();
  }

  private Iterable<ResourceRow> allIn(KeyRange span) {
    return ChunkedReads.walk(
        span, thresholds, Threshold.CHUNK_ROWS, this::resourcesIn, this::keyOf);
  }

  private byte[] keyOf(ResourceRow row) {
    return key(store, row.key());
  }

  private KeyRange spanOf(String type) {
    return Table.RESOURCE.key(store).text(type).span();
  }

  private List<ResourceRow> resourcesIn(KeyRange span, int limit) {
    return snapshot.first(
        span,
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

package dev.stagebatch.store.memory;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.store.storage.BatchRow;
import dev.stagebatch.store.storage.Edits;
import dev.stagebatch.store.storage.Head;
import dev.stagebatch.store.storage.Link;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.StoreState;
import dev.stagebatch.store.storage.Writer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables of one store. Its user holds the store's lock. */
final class MemoryStore implements Writer {
  private final Deque<Runnable> undo = new ArrayDeque<>();
  private final Table<Address, Stored> resources = new Table<>(Address.ORDER, undo);
  private final Table<Address, Link> links = new Table<>(Address.ORDER, undo);
  private final Table<Address, Edits.Removal> removals = new Table<>(Address.ORDER, undo);
  private final Table<String, BatchRow> batches = new Table<>(Comparator.naturalOrder(), undo);
  private final Table<String, Digest> partDigests = new Table<>(Comparator.naturalOrder(), undo);
  private final Table<Page, byte[]> partContents = new Table<>(Page.ORDER, undo);
  private final Table<Page, ResultPage> resultPages = new Table<>(Page.ORDER, undo);
  private StoreState state = StoreState.EMPTY;

  private record Page(String batchId, long number) {
    static final Comparator<Page> ORDER =
        Comparator.comparing(Page::batchId).thenComparingLong(Page::number);
  }

  private record Stored(ResourceKey key, long version, Content content) implements Row {
    @Override
    public String json() {
      return content.value().text();
    }

    @Override
    public boolean isLarge() {
      return content.value().bytes() > SMALL_BYTES;
    }

    @Override
    public List<ResourceKey> refs() {
      return content.refs();
    }
  }

  <R> R atomically(Function<Writer, R> work) {
    StoreState before = state;
    undo.push(() -> state = before);
    try {
      R result = work.apply(this);
      undo.clear();
      return result;
    } finally {
      while (!undo.isEmpty()) {
        undo.pop().run();
      }
    }
  }

  Collection<BatchRow> allBatches() {
    return batches.rows().values();
  }

  Stream<Edits.Removal> removalsBefore(long time) {
    return removals.rows().values().stream().filter(removal -> removal.time() < time);
  }

  @Override
  public StoreState state() {
    return state;
  }

  @Override
  public Map<ResourceKey, Head> heads(Collection<ResourceKey> keys) {
    return lookUp(
        keys, key -> resource(key).map(stored -> Head.of(stored.version, stored.content)));
  }

  @Override
  public Map<ResourceKey, Row> find(Collection<ResourceKey> keys, Row.Detail detail) {
    return lookUp(keys, this::resource);
  }

  @Override
  public void referrers(Collection<ResourceKey> targets, Predicate<Link> visitor) {
    for (ResourceKey target : targets) {
      for (Link link :
          links.rows().subMap(Address.of(target, "", ""), Address.of(target, "~", "")).values()) {
        if (!visitor.test(link)) {
          return;
        }
      }
    }
  }

  @Override
  public List<Row> scan(Range range, int limit, Row.Detail detail) {
    return range.referencing() == null
        ? first(Address.within(resources, range), limit, row -> row)
        : first(Address.within(links, range), limit, link -> resource(link.source()).orElseThrow());
  }

  @Override
  public List<Row> list(@Nullable ResourceKey after, int limit) {
    return first(
        (after == null
                ? resources.rows()
                : resources.rows().tailMap(Address.of(null, after), false))
            .values(),
        limit,
        row -> row);
  }

  @Override
  public long resourceCount() {
    return resources.rows().size();
  }

  @Override
  public long lastRemoval(Collection<ResourceKey> keys) {
    return lastOf(lookUp(keys, key -> removals.get(Address.of(null, key))).values());
  }

  @Override
  public long lastRemoval(Range range) {
    return lastOf(Address.within(removals, range));
  }

  @Override
  public Map<String, BatchRow> batches(Collection<String> batchIds) {
    return lookUp(batchIds, batches::get);
  }

  @Override
  public Optional<Digest> partDigest(String batchId, String partId) {
    return partDigests.get(batchId + " " + partId);
  }

  @Override
  public Optional<byte[]> partContent(String batchId, int position) {
    return partContents.get(new Page(batchId, position));
  }

  @Override
  public Optional<ResultPage> resultPage(String batchId, long index) {
    return Optional.ofNullable(pagesOf(resultPages, batchId).floorEntry(new Page(batchId, index)))
        .map(Map.Entry::getValue);
  }

  @Override
  public void save(Edits edits) {
    edits
        .puts()
        .forEach(
            put ->
                resources.put(
                    Address.of(null, put.key()),
                    new Stored(put.key(), put.version(), put.content())));
    edits.deletes().forEach(key -> resources.remove(Address.of(null, key)));
    edits.droppedLinks().forEach(link -> links.remove(Address.of(link.target(), link.source())));
    edits.addedLinks().forEach(link -> links.put(Address.of(link.target(), link.source()), link));
    edits
        .removals()
        .forEach(removal -> removals.put(Address.of(removal.target(), removal.key()), removal));
    edits.batches().forEach(row -> batches.put(row.id(), row));
    edits.forgottenBatches().forEach(batches::remove);
    edits.states().forEach(next -> state = next);
  }

  @Override
  public void addPart(String batchId, String partId, int position, Digest digest, byte[] content) {
    partDigests.put(batchId + " " + partId, digest);
    partContents.put(new Page(batchId, position), content);
  }

  @Override
  public void addResultPage(String batchId, ResultPage page) {
    resultPages.put(new Page(batchId, page.firstIndex()), page);
  }

  @Override
  public int clearParts(String batchId, int limit) {
    return removeSome(partContents, pagesOf(partContents, batchId).keySet(), limit);
  }

  @Override
  public int deletePartsAndResults(String batchId, int limit) {
    return removeSome(
            partDigests, partDigests.rows().subMap(batchId + " ", batchId + "!").keySet(), limit)
        + removeSome(resultPages, pagesOf(resultPages, batchId).keySet(), limit);
  }

  @Override
  public long forgetRemovals(long before, int limit) {
    List<Edits.Removal> old = removalsBefore(before).limit(limit).toList();
    old.forEach(removal -> removals.remove(Address.of(removal.target(), removal.key())));
    return lastOf(old);
  }

  private Optional<Stored> resource(ResourceKey key) {
    return resources.get(Address.of(null, key));
  }

  private static <K, V> Map<K, V> lookUp(
      Collection<K> keys, Function<K, Optional<? extends V>> get) {
    Map<K, V> found = new HashMap<>();
    keys.forEach(key -> get.apply(key).ifPresent(value -> found.put(key, value)));
    return found;
  }

  /** A stream over part of a tree map would first count all of it. */
  private static <T, R> List<R> first(Collection<T> items, int limit, Function<T, R> mapper) {
    List<R> first = new ArrayList<>();
    for (Iterator<T> each = items.iterator(); each.hasNext() && first.size() < limit; ) {
      first.add(mapper.apply(each.next()));
    }
    return first;
  }

  private static <V> NavigableMap<Page, V> pagesOf(Table<Page, V> table, String batchId) {
    return table.rows().subMap(new Page(batchId, 0), true, new Page(batchId, Long.MAX_VALUE), true);
  }

  private static <K> int removeSome(Table<K, ?> table, Collection<K> keys, int limit) {
    List<K> some = first(keys, limit, key -> key);
    some.forEach(table::remove);
    return some.size();
  }

  private static long lastOf(Collection<Edits.Removal> removals) {
    return removals.stream().mapToLong(Edits.Removal::version).max().orElse(0);
  }
}

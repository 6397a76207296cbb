package dev.stagebatch.store.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyRange;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Changes a store's indexes and their items, under its lock. A transaction has just one. */
public final class IndexWriter extends IndexCatalog {
  private final RowWriter rows;
  private final EditBuffer buffer;
  private final boolean isDraft;

  public IndexWriter(RowWriter rows) {
    this(rows, rows, false);
  }

  /**
   * Returns one that reads a snapshot, writes items to a draft, and leaves the catalog's own
   * entries to {@link #adopt}.
   */
  public static IndexWriter ofDraft(RowReader snapshot, RowWriter draft) {
    return new IndexWriter(snapshot, draft, true);
  }

  private IndexWriter(RowReader source, RowWriter rows, boolean isDraft) {
    super(source);
    this.isDraft = isDraft;
    this.rows = rows;
    this.buffer = rows.buffer();
  }

  @Override
  public RowWriter rows() {
    return rows;
  }

  public void registerMissing(Collection<IndexDefinition> declared) {
    register(lacking(declared));
  }

  /** Adds indexes that the store lacks. One on a type with no resources is ready at once. */
  public void register(Collection<IndexDefinition> definitions) {
    for (IndexDefinition definition : definitions) {
      String type = definition.type();
      int number = 1 + withDropped(type).stream().mapToInt(Index::number).max().orElse(0);
      Index.Phase phase =
          rows.first(QuerySpec.of(type), 1).isEmpty() ? Index.Phase.READY : Index.Phase.BUILDING;
      put(new Index(definition, number, rows.version(), phase, 0, "", 0));
    }
  }

  /** Notes the sections that a draft has put to use. */
  public void adopt(IndexWriter draft) {
    for (String type : draft.byType.keySet()) {
      for (Index index : draft.of(type)) {
        find(index.definition())
            .ifPresent(
                own ->
                    Stream.of(IndexSection.values())
                        .filter(index::uses)
                        .forEach(section -> markUsed(own, section)));
      }
    }
  }

  /**
   * Drops the indexes of that name, also as it is printed with escapes, and returns what they were.
   */
  public List<IndexStatus> drop(String name) {
    List<IndexStatus> dropped = new ArrayList<>();
    for (Index index : all()) {
      if (index.definition().name().equals(name) || index.definition().toString().equals(name)) {
        put(index.in(Index.Phase.DROPPED));
        dropped.add(new IndexStatus(index.definition(), index.isReady(), 0, 0, List.of(), false));
      }
    }
    return dropped;
  }

  /** Forgets every index at once, and leaves their items to the caller. */
  public void forgetAll() {
    ChunkedReads.names(buffer, () -> Table.CATALOG.key(rows.store()), "")
        .toList()
        .forEach(type -> store(type, List.of()));
  }

  /**
   * Brings the items of a resource up to date.
   *
   * @param content null if it is removed
   * @param removed is told the key for the history's note on each item that goes
   */
  public void change(
      ResourceKey key,
      @Nullable ResourceRow old,
      @Nullable ResourceContent content,
      Consumer<byte[]> removed) {
    List<Index> indexes = of(key.type());
    String before = old == null || indexes.isEmpty() ? null : old.json();
    for (Index index : indexes) {
      Set<byte[]> gone = items(index, key, before);
      for (byte[] item : items(index, key, content == null ? null : content.value().text())) {
        if (!gone.remove(item)) {
          buffer.insert(keyOf(index, item), RowWriter.NOTHING);
        }
      }
      for (byte[] item : gone) {
        buffer.delete(keyOf(index, item));
        removed.accept(index.removalKey(rows.store(), item));
      }
    }
  }

  /** Hands out the key of each note that the end of this row may have left. */
  public void forEachRemovalKey(ResourceRow ended, Consumer<byte[]> action) {
    List<Index> indexes = of(ended.key().type());
    String json = indexes.isEmpty() ? null : ended.json();
    for (Index index : indexes) {
      items(index, ended.key(), json)
          .forEach(item -> action.accept(index.removalKey(rows.store(), item)));
    }
  }

  /** Returns the key of an item that comes or goes, and notes that its section is in use. */
  byte[] keyOf(Index index, byte[] item) {
    markUsed(index, IndexSection.of(item));
    return index.entryKey(rows.store(), item);
  }

  /** Notes that a section of the index has, or has had, an item. */
  public void markUsed(Index index, IndexSection section) {
    if (!index.uses(section)) {
      put(current(index).using(section));
    }
  }

  Index current(Index index) {
    return find(index.definition()).orElseThrow();
  }

  void put(Index index) {
    List<Index> all = new ArrayList<>(withDropped(index.definition().type()));
    all.removeIf(each -> each.number() == index.number());
    all.add(index);
    all.sort(Comparator.comparingInt(Index::number));
    store(index.definition().type(), all);
  }

  void forget(Index index) {
    String type = index.definition().type();
    store(
        type, withDropped(type).stream().filter(each -> each.number() != index.number()).toList());
  }

  /** A type is on the agenda for as long as it has an index that is not ready. */
  private void store(String type, List<Index> indexes) {
    List<Index> before = withDropped(type);
    if (indexes.equals(before)) {
      return;
    }
    byType.put(type, indexes);
    if (isDraft) {
      return;
    }
    if (indexes.isEmpty()) {
      buffer.delete(key(rows.store(), type));
    } else {
      buffer.put(key(rows.store(), type), encode(indexes));
    }
    TaskQueue.Task task =
        new TaskQueue.Task(TaskQueue.Queue.INDEXES, 0, rows.store(), type.getBytes(UTF_8));
    if (indexes.stream().allMatch(Index::isReady)) {
      TaskQueue.remove(buffer, task);
    } else if (before.stream().allMatch(Index::isReady)) {
      TaskQueue.add(buffer, task, false);
    }
  }

  private static Set<byte[]> items(Index index, ResourceKey key, @Nullable String json) {
    return json == null
        ? new TreeSet<>(KeyRange.ORDER)
        : IndexEntries.of(index.definition(), key.id(), json);
  }
}

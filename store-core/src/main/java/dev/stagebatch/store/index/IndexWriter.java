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
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Changes a store's indexes and their entries. A transaction must use only one instance. */
public final class IndexWriter extends IndexCatalog {
  private final RowWriter rows;
  private final EditBuffer buffer;
  private final boolean isDraft;

  public IndexWriter(RowWriter rows) {
    this(rows, rows, false);
  }

  /**
   * Returns a writer for a large batch that is written without the store's lock, as a {@code
   * Draft}. It reads the list of indexes from the snapshot. Its changes to that list stay in memory
   * until another writer calls {@link #adopt}.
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
    register(unregistered(declared));
  }

  /**
   * Registers new indexes, or replaces outdated ones. An index on a type without resources is ready
   * immediately.
   */
  public void register(Collection<IndexDefinition> definitions) {
    for (IndexDefinition definition : definitions) {
      String type = definition.type();
      find(definition).ifPresent(outdated -> put(outdated.withPhase(Index.Phase.DROPPED)));
      int number = 1 + withDropped(type).stream().mapToInt(Index::number).max().orElse(0);
      Index.Phase phase =
          rows.first(QuerySpec.of(type), 1).isEmpty() ? Index.Phase.READY : Index.Phase.BUILDING;
      put(new Index(definition, number, rows.version(), phase, IndexContents.NONE, false, "", 0));
    }
  }

  /** Repeats in this writer the {@link #markUsed} calls of a writer from {@link #ofDraft}. */
  public void adopt(IndexWriter draft) {
    for (String type : draft.byType.keySet()) {
      for (Index index : draft.of(type)) {
        find(index.definition()).ifPresent(own -> markUsed(own, index.contents()));
      }
    }
  }

  /** Drops the indexes with this name or {@code toString()}, and returns their old status. */
  public List<IndexStatus> drop(String name) {
    List<IndexStatus> dropped = new ArrayList<>();
    for (Index index : all()) {
      if (index.definition().name().equals(name) || index.definition().toString().equals(name)) {
        put(index.withPhase(Index.Phase.DROPPED));
        dropped.add(new IndexStatus(index.definition(), index.isReady(), 0, 0, List.of(), false));
      }
    }
    return dropped;
  }

  /** Unregisters every index of the store. The caller must delete the index entries. */
  public void forgetAll() {
    ChunkedReads.names(buffer, () -> Table.CATALOG.key(rows.store()), "")
        .toList()
        .forEach(type -> store(type, List.of()));
  }

  /**
   * Updates a resource's entries in all indexes of its type.
   *
   * @param content the new content, or null if the resource is deleted
   * @param onRemoval receives the tombstone key of each index entry that is removed
   */
  public void change(
      ResourceKey key,
      @Nullable ResourceRow old,
      @Nullable ResourceContent content,
      Consumer<byte[]> onRemoval) {
    List<Index> indexes = of(key.type());
    String before = old == null || indexes.isEmpty() ? null : old.json();
    for (Index index : indexes) {
      Set<byte[]> removedItems = items(index, key, before);
      for (byte[] item : items(index, key, content == null ? null : content.value().text())) {
        if (!removedItems.remove(item)) {
          buffer.insert(keyOf(index, item), RowWriter.NOTHING);
        }
      }
      for (byte[] item : removedItems) {
        buffer.delete(keyOf(index, item));
        onRemoval.accept(index.tombstoneKey(rows.store(), item));
      }
    }
  }

  /** Reports the key of each index tombstone that replacing or deleting the row may have left. */
  public void forEachRemovalKey(ResourceRow pastRow, Consumer<byte[]> action) {
    List<Index> indexes = of(pastRow.key().type());
    String json = indexes.isEmpty() ? null : pastRow.json();
    for (Index index : indexes) {
      items(index, pastRow.key(), json)
          .forEach(item -> action.accept(index.tombstoneKey(rows.store(), item)));
    }
  }

  /** Returns the full key for an index key's suffix, and calls {@link #markUsed} for it. */
  byte[] keyOf(Index index, byte[] item) {
    markUsed(index, IndexContents.of(index, item));
    return index.entryKey(rows.store(), item);
  }

  /** Records that the index has had entries of these kinds. Queries skip unmarked kinds. */
  public void markUsed(Index index, IndexContents kinds) {
    if (!index.contents().includes(kinds)) {
      Index current = current(index);
      put(current.withContents(current.contents().plus(kinds)));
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

  /** Saves a type's indexes, and queues the background work that they need. */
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
    keepQueued(TaskQueue.Queue.INDEXES, type, before, indexes, index -> !index.isReady());
    keepQueued(
        TaskQueue.Queue.EXPIRY,
        type,
        before,
        indexes,
        index -> index.definition().expires() && index.phase() != Index.Phase.DROPPED);
  }

  /** Keeps a task for the type in the queue for as long as one of its indexes needs that work. */
  private void keepQueued(
      TaskQueue.Queue queue,
      String type,
      List<Index> before,
      List<Index> after,
      Predicate<Index> needsWork) {
    TaskQueue.Task task = new TaskQueue.Task(queue, 0, rows.store(), type.getBytes(UTF_8));
    boolean wasQueued = before.stream().anyMatch(needsWork);
    boolean isNeeded = after.stream().anyMatch(needsWork);
    if (wasQueued && !isNeeded) {
      TaskQueue.remove(buffer, task);
    } else if (isNeeded && !wasQueued) {
      TaskQueue.add(buffer, task, false);
    }
  }

  private static Set<byte[]> items(Index index, ResourceKey key, @Nullable String json) {
    return json == null ? new TreeSet<>(KeyRange.ORDER) : IndexEntries.of(index, key.id(), json);
  }
}

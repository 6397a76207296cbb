package dev.stagebatch.simulation;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import dev.stagebatch.store.storage.StorageWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A storage in the heap that gives no more than the contract of {@link Storage} promises, and fails
 * a caller that breaks its side. It shares no code with the product's storages. Each commit copies
 * all entries, so a snapshot stays the same while others write.
 */
final class StrictStorage implements Storage, DraftOpener {
  private static final int LONGEST_KEY = 2600;

  private NavigableMap<byte[], byte[]> visible = new TreeMap<>(Arrays::compareUnsigned);
  private boolean isDurable = true;
  private final Map<byte[], String> owners = new TreeMap<>(Arrays::compareUnsigned);
  private final IdentityHashMap<byte[], Integer> hashesWhenPassed = new IdentityHashMap<>();
  private final Set<String> drafting = new HashSet<>();

  /** Lets readers see a commit that never becomes durable, as before a failover. */
  void showThenLose(Supplier<?> commit, Runnable readers) {
    NavigableMap<byte[], byte[]> durable = visible;
    Object unused = commit.get();
    isDurable = false;
    try {
      readers.run();
    } finally {
      visible = durable;
      isDurable = true;
    }
  }

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    try (Transaction snapshot = new Transaction(visible)) {
      return work.apply(snapshot);
    }
  }

  @Override
  public <R> R readDurable(Deadline deadline, Function<Snapshot, R> work) {
    if (!isDurable) {
      throw Storage.busy();
    }
    return read(work);
  }

  @Override
  public <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work) {
    return commit(store, List.of(), keys, work);
  }

  @Override
  public Optional<DraftOpener> drafts() {
    return Optional.of(this);
  }

  @Override
  public boolean tryToOpen(String store, Consumer<Draft> work) {
    if (!drafting.add(store)) {
      return false;
    }
    try {
      work.accept(new HeldDraft(store));
      return true;
    } finally {
      drafting.remove(store);
    }
  }

  @Override
  public StorageHealth health() {
    return StorageHealth.UP;
  }

  @Override
  public void close() {
    hashesWhenPassed.forEach(
        (array, hash) ->
            require(Arrays.hashCode(array) == hash, "An array was changed after it was passed."));
  }

  private <R> R commit(String store, List<List<Edit>> drafted, List<byte[]> keys, Work<R> work) {
    try (Transaction transaction = new Transaction(new TreeMap<>(visible))) {
      drafted.forEach(transaction::write);
      R result = work.run(transaction, transaction.get(keys));
      // Only now, since the work may find that a draft has collided, and throw.
      require(
          transaction.falselyNew == null,
          "An edit called a key new that has a value: " + transaction.falselyNew);
      for (byte[] key : transaction.written) {
        require(
            owners.computeIfAbsent(key, unowned -> store).equals(store),
            "Two stores have committed one key.");
      }
      visible = transaction.entries;
      return result;
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }

  private final class Transaction implements StorageWriter, AutoCloseable {
    final NavigableMap<byte[], byte[]> entries;
    final List<byte[]> written = new ArrayList<>();
    String falselyNew;
    private boolean isUsable = true;

    Transaction(NavigableMap<byte[], byte[]> entries) {
      this.entries = entries;
    }

    @Override
    public List<byte[]> get(List<byte[]> keys) {
      requireUsable();
      return keys.stream().map(entries::get).toList();
    }

    @Override
    public boolean scan(
        List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
      requireUsable();
      require(limit >= 1, "A scan's limit is below 1.");
      isUsable = false;
      try {
        return spans.stream().allMatch(span -> show(span, direction, limit, visitor));
      } finally {
        isUsable = true;
      }
    }

    @Override
    public void write(List<Edit> edits) {
      requireUsable();
      byte[] previous = {};
      for (Edit edit : edits) {
        require(Arrays.compareUnsigned(previous, edit.key()) < 0, "Edits are not in key order.");
        require(edit.key().length <= LONGEST_KEY, "A key is too long.");
        previous = edit.key();
        if (edit.isNew() && entries.containsKey(edit.key())) {
          falselyNew = HexFormat.of().formatHex(edit.key());
        }
        entries.compute(edit.key(), (key, old) -> edit.value());
        written.add(edit.key());
        Stream.of(edit.key(), edit.value())
            .forEach(array -> hashesWhenPassed.computeIfAbsent(array, Arrays::hashCode));
      }
    }

    @Override
    public boolean hasDraft(String store) {
      return drafting.contains(store);
    }

    @Override
    public void close() {
      isUsable = false;
    }

    private boolean show(
        KeyRange span, Direction direction, int limit, Predicate<KeyValue> visitor) {
      NavigableMap<byte[], byte[]> within = entries.subMap(span.from(), true, span.to(), false);
      Iterator<Map.Entry<byte[], byte[]>> rest =
          (direction == Direction.FORWARD ? within : within.descendingMap()).entrySet().iterator();
      boolean goesOn = true;
      for (int shown = 0; goesOn && shown < limit && rest.hasNext(); shown++) {
        try (VisitedEntry entry = new VisitedEntry(rest.next())) {
          goesOn = visitor.test(entry);
        }
      }
      return goesOn;
    }

    private void requireUsable() {
      require(isUsable, "A snapshot was used by its own visitor, or after its work.");
    }
  }

  private static final class VisitedEntry implements KeyValue, AutoCloseable {
    private Map.Entry<byte[], byte[]> entry;

    VisitedEntry(Map.Entry<byte[], byte[]> entry) {
      this.entry = entry;
    }

    @Override
    public byte[] key() {
      return duringTheVisit().getKey();
    }

    @Override
    public byte[] value() {
      return duringTheVisit().getValue();
    }

    @Override
    public void close() {
      entry = null;
    }

    private Map.Entry<byte[], byte[]> duringTheVisit() {
      require(entry != null, "An entry was used after its visit.");
      return entry;
    }
  }

  private final class HeldDraft implements Draft {
    private final String store;
    private final List<List<Edit>> held = new ArrayList<>();
    private boolean isSpent;

    HeldDraft(String store) {
      this.store = store;
    }

    @Override
    public void write(List<Edit> edits) {
      held.add(List.copyOf(edits));
    }

    @Override
    public boolean isBlockingAWriter() {
      return false;
    }

    @Override
    public void clear() {
      held.clear();
      isSpent = false;
    }

    @Override
    public <R> R commit(Deadline deadline, List<byte[]> keys, Work<R> work) {
      require(!isSpent, "A draft was committed again without being cleared.");
      isSpent = true;
      return StrictStorage.this.commit(store, held, keys, work);
    }
  }
}

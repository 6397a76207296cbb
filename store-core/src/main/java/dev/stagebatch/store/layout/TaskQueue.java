package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** What the scheduler is to look at and when, across all stores. */
public final class TaskQueue {

  private TaskQueue() {}

  /** A list of tasks, earliest first. */
  public enum Queue {
    /** The batches to promote. */
    READY(1, "applying staged batches"),
    /** All other batches. */
    BATCHES(2, "clearing old batches"),
    /** The stores that have a history, by the time of its oldest commit. */
    HISTORY(3, "expiring the history"),
    /** The types that have an index to build or to clear. */
    INDEXES(4, "building or clearing an index");

    private final int code;
    private final String work;

    Queue(int code, String work) {
      this.code = code;
      this.work = work;
    }

    /** Says what is done for its tasks, in words for a log. */
    public String work() {
      return work;
    }

    private KeyBuilder at(long time) {
      return Table.AGENDA.key().tag(code).number(time);
    }
  }

  /** One entry of a queue. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  public record Task(Queue queue, long time, String store, byte[] subject) {
    /** Returns the subject of a task about a batch or a type. */
    public String name() {
      return new String(subject, UTF_8);
    }

    private byte[] key() {
      return queue.at(time).text(store).raw(subject).toArray();
    }
  }

  /**
   * Shows the visitor the tasks from one time through another, until it returns false. Then this
   * returns false too. The queue is shared by all stores, so it goes on past a damaged task.
   */
  public static boolean visit(
      Snapshot snapshot,
      Queue queue,
      long from,
      long through,
      Predicate<Task> visitor,
      Consumer<DamagedStorageException> onDamage) {
    return snapshot.scan(
        List.of(new KeyRange(queue.at(from).toArray(), queue.at(through).span().to())),
        Snapshot.Direction.FORWARD,
        Integer.MAX_VALUE,
        entry -> {
          KeyReader in;
          try {
            in = new KeyReader(entry.key(), 2);
          } catch (DamagedStorageException e) {
            onDamage.accept(e);
            return true;
          }
          return visitor.test(new Task(queue, in.number(), in.text(), in.rest()));
        });
  }

  public static void add(EditBuffer buffer, Task task, boolean isNew) {
    if (isNew) {
      buffer.insert(task.key(), RowWriter.NOTHING);
    } else {
      buffer.put(task.key(), RowWriter.NOTHING);
    }
  }

  public static void remove(EditBuffer buffer, Task task) {
    buffer.delete(task.key());
  }
}

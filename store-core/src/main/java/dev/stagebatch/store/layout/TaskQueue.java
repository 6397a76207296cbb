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

/** The stored queues of background tasks, which the scheduler reads for all stores at once. */
public final class TaskQueue {

  private TaskQueue() {}

  /** The queue for one kind of task. Its tasks are ordered by time, earliest first. */
  public enum Queue {
    /** Has a task for each submitted batch that is waiting to be applied. */
    READY(1, "applying staged batches"),
    /** Has a task for each batch that is not waiting to be applied, to clean it up when due. */
    BATCHES(2, "clearing old batches"),
    /** Has a task for each store with a history, usually dated at its oldest commit. */
    HISTORY(3, "expiring the history"),
    /** Has a task for each resource type that has an index to build or to clear. */
    INDEXES(4, "building or clearing an index"),
    /** Has a task for each resource type that has an expiry, for as long as it has one. */
    EXPIRY(5, "deleting expired resources");

    private final int code;
    private final String work;

    Queue(int code, String work) {
      this.code = code;
      this.work = work;
    }

    /** Returns a description of this queue's work, for log messages. */
    public String work() {
      return work;
    }

    private KeyBuilder at(long time) {
      return Table.AGENDA.key().tag(code).number(time);
    }
  }

  /** A queued task. Its subject names what to work on, such as a batch id or a type. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  public record Task(Queue queue, long time, String store, byte[] subject) {
    /** Returns the subject as text, for a task whose subject is a batch id or a type name. */
    public String name() {
      return new String(subject, UTF_8);
    }

    private byte[] key() {
      return queue.at(time).text(store).raw(subject).toArray();
    }
  }

  /**
   * Visits the tasks in an inclusive time range, and returns false if the visitor stopped the scan.
   * A damaged task is reported and skipped, so that it cannot block the tasks of other stores.
   */
  public static boolean visit(
      Snapshot snapshot,
      Queue queue,
      long from,
      long through,
      Predicate<Task> visitor,
      Consumer<DamagedStorageException> onDamage) {
    return snapshot.scan(
        List.of(new KeyRange(queue.at(from).toArray(), queue.at(through).range().to())),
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

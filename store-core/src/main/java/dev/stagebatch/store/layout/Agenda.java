package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.store.keys.KeyIn;
import dev.stagebatch.store.keys.KeyOut;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Span;
import java.util.List;

/** What the scheduler is to look at and when, across all stores. */
public final class Agenda {

  private Agenda() {}

  /** A list of tasks, earliest first. */
  public enum Queue {
    /** The batches to promote. */
    READY(1),
    /** All other batches. */
    BATCHES(2),
    /** The stores that have a history, by the time of its oldest commit. */
    HISTORY(3),
    /** The types that have an index to build or to clear. */
    INDEXES(4);

    private final int code;

    Queue(int code) {
      this.code = code;
    }

    private KeyOut at(long time) {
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

  /** Returns the first tasks from one time through another. */
  public static List<Task> between(
      Snapshot snapshot, Queue queue, long from, long through, int limit) {
    return snapshot.first(
        new Span(queue.at(from).toArray(), queue.at(through).span().to()),
        limit,
        entry -> {
          KeyIn in = new KeyIn(entry.key(), 2);
          return new Task(queue, in.number(), in.text(), in.rest());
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

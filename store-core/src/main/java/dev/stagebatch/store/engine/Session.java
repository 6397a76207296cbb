package dev.stagebatch.store.engine;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.store.rules.Change;
import dev.stagebatch.store.storage.Edits;
import dev.stagebatch.store.storage.Link;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.Writer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** One write transaction on a store: turns changes and records into rows, and notes what ended. */
final class Session {
  private static final int LINKS_AT_ONCE = 5000;
  private static final int REFS_AT_ONCE = 500;

  private final Writer writer;
  private final long now;
  private final List<BatchRecord> finished = new ArrayList<>();
  private Edits edits = Edits.empty();

  Session(Writer writer, long now) {
    this.writer = writer;
    this.now = now;
  }

  /** Returns the writer. It does not see what waits here for {@link #flush()}. */
  Writer writer() {
    return writer;
  }

  Edits edits() {
    return edits;
  }

  List<BatchRecord> finished() {
    return finished;
  }

  Status record(BatchRecord record) {
    edits.batches().add(record.toRow());
    return record.status();
  }

  /** Records a batch that has just ended. */
  Status finish(BatchRecord record) {
    finished.add(record);
    return record(record);
  }

  /** Takes in changes to distinct resources, all but the links that they add. */
  void change(Collection<Change> changes) {
    List<Change> unlinking = changes.stream().filter(Change::dropsLinks).toList();
    for (int from = 0; from < unlinking.size(); from += REFS_AT_ONCE) {
      dropLinks(unlinking.subList(from, Math.min(unlinking.size(), from + REFS_AT_ONCE)));
    }
    for (Change change : changes) {
      if (change.content() != null) {
        edits
            .puts()
            .add(new Edits.Put(change.key(), change.version(), change.content(), change.isNew()));
      } else {
        edits.deletes().add(change.key());
        edits.removals().add(new Edits.Removal(null, change.key(), change.version(), now));
      }
    }
  }

  void setVersion(long version) {
    if (version != writer.state().version()) {
      edits.states().add(writer.state().withVersion(version));
    }
  }

  void flush() {
    writer.save(edits);
    edits = Edits.empty();
  }

  private void dropLinks(List<Change> changes) {
    Map<ResourceKey, Row> stored =
        writer.find(changes.stream().map(Change::key).toList(), Row.Detail.REFS);
    for (Change change : changes) {
      Row row = stored.get(change.key());
      for (ResourceKey target : row == null ? List.<ResourceKey>of() : row.refs()) {
        edits.droppedLinks().add(new Link(target, change.key()));
        edits.removals().add(new Edits.Removal(target, change.key(), change.version(), now));
      }
      if (edits.droppedLinks().size() > LINKS_AT_ONCE) {
        flush();
      }
    }
  }
}

package dev.stagebatch.store.commit;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.Chunks;
import dev.stagebatch.store.rules.Mutation;
import dev.stagebatch.store.storage.Edits;
import dev.stagebatch.store.storage.Link;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.Writer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * One write transaction on a store: turns mutations and records into rows, and notes what ended.
 */
public final class WriteTransaction {
  private static final int LINKS_AT_ONCE = 5000;

  private final Writer writer;
  private final long now;
  private final List<BatchRecord> finished = new ArrayList<>();
  private Edits edits = Edits.empty();

  WriteTransaction(Writer writer, long now) {
    this.writer = writer;
    this.now = now;
  }

  /** Returns the writer. It does not see what waits here for {@link #flush()}. */
  public Writer writer() {
    return writer;
  }

  public Edits edits() {
    return edits;
  }

  List<BatchRecord> finished() {
    return finished;
  }

  public Status record(BatchRecord record) {
    edits.batches().add(record.toRow());
    return record.status();
  }

  /** Records a batch that has just ended. */
  public Status finish(BatchRecord record) {
    finished.add(record);
    return record(record);
  }

  /** Takes in mutations to distinct resources, all but the links that they add. */
  public void mutate(Collection<Mutation> mutations) {
    Chunks.of(mutations.stream().filter(Mutation::dropsLinks).toList()).forEach(this::dropLinks);
    for (Mutation mutation : mutations) {
      if (mutation.content() != null) {
        edits
            .puts()
            .add(
                new Edits.Put(
                    mutation.key(), mutation.version(), mutation.content(), mutation.isNew()));
      } else {
        edits.deletes().add(mutation.key());
        edits.removals().add(new Edits.Removal(null, mutation.key(), mutation.version(), now));
      }
    }
  }

  public void setVersion(long version) {
    if (version != writer.state().version()) {
      edits.states().add(writer.state().withVersion(version));
    }
  }

  public void flush() {
    writer.save(edits);
    edits = Edits.empty();
  }

  private void dropLinks(List<Mutation> mutations) {
    Map<ResourceKey, Row> stored =
        writer.find(mutations.stream().map(Mutation::key).toList(), Row.Detail.REFS);
    for (Mutation mutation : mutations) {
      Row row = stored.get(mutation.key());
      for (ResourceKey target : row == null ? List.<ResourceKey>of() : row.refs()) {
        edits.droppedLinks().add(new Link(target, mutation.key()));
        edits.removals().add(new Edits.Removal(target, mutation.key(), mutation.version(), now));
      }
      if (edits.droppedLinks().size() > LINKS_AT_ONCE) {
        flush();
      }
    }
  }
}

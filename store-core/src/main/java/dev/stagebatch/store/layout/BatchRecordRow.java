package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.store.format.BytesIn;
import java.util.Arrays;

/**
 * The stored form of a {@code BatchRecord}, which holds a batch's state and outcome.
 *
 * @param ready whether the batch has been submitted and is waiting to be applied
 * @param due when the scheduler should next process the batch
 * @param body the rest of the record, which only the ledger package decodes
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record BatchRecordRow(String id, boolean ready, long due, byte[] body) {
  static BatchRecordRow of(String id, byte[] stored) {
    BytesIn in = new BytesIn(stored);
    return new BatchRecordRow(
        id, in.flag(), in.int64(), Arrays.copyOfRange(stored, in.position(), stored.length));
  }

  byte[] toBytes() {
    return new BytesOut(9 + body.length).int8(ready ? 1 : 0).int64(due).raw(body).toArray();
  }

  TaskQueue.Task task(String store) {
    return new TaskQueue.Task(
        ready ? TaskQueue.Queue.READY : TaskQueue.Queue.BATCHES, due, store, id.getBytes(UTF_8));
  }
}

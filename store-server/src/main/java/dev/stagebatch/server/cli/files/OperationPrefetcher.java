package dev.stagebatch.server.cli.files;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses the next operations on a background thread while the previous ones are uploaded. */
public final class OperationPrefetcher {
  private final Supplier<@Nullable Op> reader;
  private final RequestSizeLimit size;
  private BackgroundTask<List<Op>> pending;

  public OperationPrefetcher(Supplier<@Nullable Op> reader, RequestSizeLimit size) {
    this.reader = reader;
    this.size = size;
    this.pending = start();
  }

  /** Returns about as many operations as fit in one request, or an empty list at the end. */
  public List<Op> next() {
    List<Op> chunk = pending.join();
    if (!chunk.isEmpty()) {
      pending = start();
    }
    return chunk;
  }

  private BackgroundTask<List<Op>> start() {
    return BackgroundTask.supply("stagebatch-import-reader", this::read);
  }

  private List<Op> read() {
    List<Op> chunk = new ArrayList<>();
    long bytes = 0;
    while (chunk.size() < size.entries() && bytes < size.bytes()) {
      Op operation = reader.get();
      if (operation == null) {
        break;
      }
      chunk.add(operation);
      bytes += operation.size();
    }
    return chunk;
  }
}

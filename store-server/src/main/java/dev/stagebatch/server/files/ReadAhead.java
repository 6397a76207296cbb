package dev.stagebatch.server.files;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.protocol.RequestSize;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses the next operations on another thread while the store takes in the last ones. */
public final class ReadAhead {
  private final Supplier<@Nullable Op> reader;
  private final RequestSize size;
  private CompletableFuture<List<Op>> pending;

  public ReadAhead(Supplier<@Nullable Op> reader, RequestSize size) {
    this.reader = reader;
    this.size = size;
    this.pending = start();
  }

  /** Returns about one part's worth of operations, and none only at the end. */
  public List<Op> next() {
    try {
      List<Op> chunk = pending.join();
      if (!chunk.isEmpty()) {
        pending = start();
      }
      return chunk;
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  private CompletableFuture<List<Op>> start() {
    return CompletableFuture.supplyAsync(
        this::read,
        task -> {
          Thread thread = new Thread(task, "stagebatch-import-reader");
          // A read from a pipe cannot be interrupted, and must not keep a failed import alive.
          thread.setDaemon(true);
          thread.start();
        });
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

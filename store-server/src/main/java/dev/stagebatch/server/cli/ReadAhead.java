package dev.stagebatch.server.cli;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.server.files.OperationReader;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Parses the next operations on another thread while the store takes in the last ones. */
final class ReadAhead {
  record Numbered(Op operation, int line) {}

  private final OperationReader reader;
  private final RequestSize size;
  private CompletableFuture<List<Numbered>> pending;

  ReadAhead(OperationReader reader, RequestSize size) {
    this.reader = reader;
    this.size = size;
    this.pending = start();
  }

  /** Returns about one part's worth of operations, and none only at the end. */
  List<Numbered> next() {
    try {
      List<Numbered> chunk = pending.join();
      if (!chunk.isEmpty()) {
        pending = start();
      }
      return chunk;
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  private CompletableFuture<List<Numbered>> start() {
    return CompletableFuture.supplyAsync(
        this::read,
        task -> {
          Thread thread = new Thread(task, "stagebatch-import-reader");
          // A read from a pipe cannot be interrupted, and must not keep a failed import alive.
          thread.setDaemon(true);
          thread.start();
        });
  }

  private List<Numbered> read() {
    List<Numbered> chunk = new ArrayList<>();
    long bytes = 0;
    while (chunk.size() < size.entries() && bytes < size.bytes()) {
      Op operation = reader.next();
      if (operation == null) {
        break;
      }
      chunk.add(new Numbered(operation, reader.line()));
      bytes += operation.size();
    }
    return chunk;
  }
}

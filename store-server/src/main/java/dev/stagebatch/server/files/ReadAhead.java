package dev.stagebatch.server.files;

import dev.stagebatch.internal.background.Background;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.protocol.RequestSize;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses the next operations on another thread while the store takes in the last ones. */
public final class ReadAhead {
  private final Supplier<@Nullable Op> reader;
  private final RequestSize size;
  private Background<List<Op>> pending;

  public ReadAhead(Supplier<@Nullable Op> reader, RequestSize size) {
    this.reader = reader;
    this.size = size;
    this.pending = start();
  }

  /** Returns about one part's worth of operations, and none only at the end. */
  public List<Op> next() {
    List<Op> chunk = pending.join();
    if (!chunk.isEmpty()) {
      pending = start();
    }
    return chunk;
  }

  private Background<List<Op>> start() {
    return Background.supply("stagebatch-import-reader", this::read);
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

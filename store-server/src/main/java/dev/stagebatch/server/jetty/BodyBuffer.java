package dev.stagebatch.server.jetty;

import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

/** Holds a request body in blocks, so it grows without copying and frees memory as it is read. */
final class BodyBuffer {
  private static final int BLOCK_BYTES = 64 * 1024;

  private final Deque<ByteBuffer> blocks = new ArrayDeque<>(2);
  private long size;

  /** Called before each block is allocated. An implementation throws to refuse the memory. */
  interface Charge {
    void accept(int bytes, long total);
  }

  long size() {
    return size;
  }

  void append(ByteBuffer bytes, Charge charge) {
    while (bytes.hasRemaining()) {
      ByteBuffer last = blocks.peekLast();
      if (last == null || !last.hasRemaining()) {
        // Size each block so that the buffer never holds more than twice the bytes received.
        int capacity = (int) Math.min(BLOCK_BYTES, Math.max(bytes.remaining(), size));
        charge.accept(capacity, size + capacity);
        last = ByteBuffer.allocate(capacity);
        blocks.add(last);
      }
      int count = Math.min(bytes.remaining(), last.remaining());
      last.put(last.position(), bytes, bytes.position(), count).position(last.position() + count);
      bytes.position(bytes.position() + count);
      size += count;
    }
  }

  /** Returns a stream that reads the body without consuming it. */
  InputStream peek() {
    return new BlockStream(new ArrayDeque<>(blocks));
  }

  /** Returns a stream that frees each block after reading it. */
  InputStream drain() {
    return new BlockStream(blocks);
  }

  void clear() {
    blocks.clear();
  }

  private static final class BlockStream extends InputStream {
    private final Deque<ByteBuffer> rest;
    private int position;

    BlockStream(Deque<ByteBuffer> rest) {
      this.rest = rest;
    }

    @Override
    public int read() {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) {
      ByteBuffer block = rest.peek();
      if (block == null) {
        return -1;
      }
      int count = Math.min(length, block.position() - position);
      block.get(position, bytes, offset, count);
      position += count;
      if (position == block.position()) {
        rest.remove();
        position = 0;
      }
      return count;
    }
  }
}

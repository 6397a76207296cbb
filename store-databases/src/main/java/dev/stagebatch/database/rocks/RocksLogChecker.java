package dev.stagebatch.database.rocks;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * Finds the damage in a write-ahead log or a manifest that RocksDB takes for a write cut short.
 *
 * <p>Both are lists of records in blocks of 32 KiB. A record has a checksum, a length, a type and
 * its content. If a length in the last block is damaged so that it points past the file's end,
 * RocksDB drops the rest of that block without a word. It reports damage in other places itself.
 */
public final class RocksLogChecker {
  private static final int BLOCK_BYTES = 32 * 1024;
  private static final int HEADER_BYTES = 7;
  private static final int CHECKSUM_MASK = 0xa282ead8;

  private RocksLogChecker() {}

  /** How a file ends. */
  public enum LogEnd {
    WHOLE,
    /** Its last record is incomplete, as after a kill or a power cut. */
    CUT_SHORT,
    DAMAGED
  }

  public static LogEnd endOf(Path file) throws IOException {
    ByteBuffer rest = afterLastGoodRecord(file);
    if (!rest.hasRemaining()) {
      return LogEnd.WHOLE;
    }
    return holdsAWholeRecord(rest) ? LogEnd.DAMAGED : LogEnd.CUT_SHORT;
  }

  private static ByteBuffer afterLastGoodRecord(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(Math.max(0, Files.size(file) - 1) / BLOCK_BYTES * BLOCK_BYTES);
      ByteBuffer block = ByteBuffer.wrap(in.readAllBytes()).order(ByteOrder.LITTLE_ENDIAN);
      int at = 0;
      while (isRecord(block, at)) {
        at += HEADER_BYTES + length(block, at);
      }
      return block.position(at);
    }
  }

  private static boolean holdsAWholeRecord(ByteBuffer rest) {
    for (int at = rest.position(); at < rest.limit(); at++) {
      if (isRecord(rest, at)) {
        return true;
      }
    }
    return rest.remaining() > HEADER_BYTES
        && matchesChecksum(rest, rest.position(), rest.remaining() - HEADER_BYTES);
  }

  private static boolean isRecord(ByteBuffer block, int at) {
    int room = block.limit() - at - HEADER_BYTES;
    return room >= 0 && length(block, at) <= room && matchesChecksum(block, at, length(block, at));
  }

  private static int length(ByteBuffer block, int at) {
    return Short.toUnsignedInt(block.getShort(at + 4));
  }

  /** The checksum covers the type, which is the header's last byte, and the content. */
  private static boolean matchesChecksum(ByteBuffer block, int at, int length) {
    CRC32C checksum = new CRC32C();
    checksum.update(block.slice(at + HEADER_BYTES - 1, 1 + length));
    return Integer.rotateRight((int) checksum.getValue(), 15) + CHECKSUM_MASK == block.getInt(at);
  }
}

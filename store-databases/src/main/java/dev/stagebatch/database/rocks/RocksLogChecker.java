package dev.stagebatch.database.rocks;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * Finds damage in a write-ahead log or manifest that RocksDB would mistake for a truncated write.
 *
 * <p>Both files are lists of records in blocks of 32 KiB. A record has a checksum, a length, a type
 * and its content. If a damaged length in the last block points past the end of the file, RocksDB
 * silently drops the rest of that block. RocksDB reports all other damage itself.
 */
public final class RocksLogChecker {
  private static final int BLOCK_BYTES = 32 * 1024;
  private static final int HEADER_BYTES = 7;
  private static final int CHECKSUM_MASK = 0xa282ead8;

  private RocksLogChecker() {}

  /** Whether the last block of a log or manifest is complete, truncated or damaged. */
  public enum LogEnd {
    WHOLE,
    /** The last record is incomplete, as after a kill or a power cut. */
    CUT_SHORT,
    DAMAGED
  }

  public static LogEnd endOf(Path file) throws IOException {
    ByteBuffer rest = afterLastGoodRecord(file);
    if (!rest.hasRemaining()) {
      return LogEnd.WHOLE;
    }
    return hasCompleteRecord(rest) ? LogEnd.DAMAGED : LogEnd.CUT_SHORT;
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

  private static boolean hasCompleteRecord(ByteBuffer rest) {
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

  private static boolean matchesChecksum(ByteBuffer block, int at, int length) {
    // The checksum covers the record's type, which is the header's last byte, and its content.
    CRC32C checksum = new CRC32C();
    checksum.update(block.slice(at + HEADER_BYTES - 1, 1 + length));
    return Integer.rotateRight((int) checksum.getValue(), 15) + CHECKSUM_MASK == block.getInt(at);
  }
}

package dev.stagebatch.server.rocks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Finds the damage in a write-ahead log or a manifest that RocksDB takes for a write cut short.
 *
 * <p>Both are lists of records in blocks of 32 KiB. A record has a checksum, a length, a type and
 * its content. If a length in the last block is damaged so that it points past the file's end,
 * RocksDB drops the rest of that block without a word. It reports damage in other places itself.
 */
final class RocksLogFiles {
  private static final int BLOCK_BYTES = 32 * 1024;
  private static final int HEADER_BYTES = 7;
  private static final int CHECKSUM_MASK = 0xa282ead8;

  private RocksLogFiles() {}

  /** Returns the name of a damaged log or manifest in the database's directory, if there is one. */
  static Optional<String> findDamaged(Path data) throws IOException {
    String manifest = new String(Files.readAllBytes(data.resolve("CURRENT")), ISO_8859_1).strip();
    for (String name : FileTrees.names(data)) {
      if (name.equals(manifest) || name.endsWith(".log")) {
        ByteBuffer rest = afterLastGoodRecord(data.resolve(name));
        // A kill may tear a large commit. A manifest's record is written in one piece.
        if (name.equals(manifest) ? rest.hasRemaining() : holdsAWholeRecord(rest)) {
          return Optional.of(name);
        }
      }
    }
    return Optional.empty();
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

package dev.stagebatch.database.sqlite;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * Looks for damage in the write-ahead log of a killed server. SQLite treats the first frame with a
 * wrong checksum as the end of the log, and silently drops every later commit.
 *
 * <p>A power cut can garble only the last transaction, since each is flushed before the next
 * begins. So a bad frame counts as damage only if a commit frame and one more valid frame follow
 * it. Section 4.1 of SQLite's "Database File Format" describes the layout.
 */
public final class SqliteLogChecker {
  private static final int HEADER_BYTES = 32;
  private static final int FRAME_HEADER_BYTES = 24;
  private static final long NONE = -1;

  private SqliteLogChecker() {}

  /** Throws an {@link IllegalStateException} if the log is damaged before its last commit. */
  public static void requireIntact(Path log) throws IOException {
    long damage = findDamage(log);
    // Check twice, since a running server may have been writing the frame that looks damaged.
    if (damage != NONE && damage == findDamage(log)) {
      throw new IllegalStateException(
          "Its log %s is damaged, and has been left as it is. Restore a backup. Or, to go on without the commits from the damage on, keep a copy of both files, run \"PRAGMA wal_checkpoint(TRUNCATE)\" on the database with sqlite3, and then run \"stagebatch verify\"."
              .formatted(log));
    }
  }

  /** Returns the offset of the damaged header or frame, or {@link #NONE}. */
  private static long findDamage(Path log) throws IOException {
    try (InputStream in = new BufferedInputStream(Files.newInputStream(log), 1 << 16)) {
      ByteBuffer header = ByteBuffer.wrap(in.readNBytes(HEADER_BYTES));
      if (header.limit() < HEADER_BYTES) {
        return NONE;
      }
      ByteOrder order = (header.get(3) & 1) == 0 ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
      long previous = header.getLong(24);
      if (checksum(0, header.slice(0, 24).order(order)) != previous) {
        return in.read() < 0 ? NONE : 0; // the header is flushed before any frame is written
      }
      int pageBytes = header.getInt(8);
      ByteBuffer frame = ByteBuffer.allocate(FRAME_HEADER_BYTES + pageBytes);
      long offset = HEADER_BYTES;
      long firstWrong = NONE;
      boolean hasLostCommit = false;
      while (in.readNBytes(frame.array(), 0, frame.limit()) == frame.limit()) {
        // Frames with another salt are left over from before the log was last reused.
        boolean isCurrent = frame.getLong(8) == header.getLong(16);
        long sum = checksum(previous, frame.slice(0, 8).order(order));
        sum = checksum(sum, frame.slice(FRAME_HEADER_BYTES, pageBytes).order(order));
        previous = frame.getLong(16);
        boolean isRight = isCurrent && sum == previous;
        if (isRight && hasLostCommit) {
          return firstWrong;
        } else if (!isRight && firstWrong == NONE) {
          firstWrong = offset;
        }
        hasLostCommit |= firstWrong != NONE && isCurrent && frame.getInt(4) != 0;
        offset += frame.limit();
      }
      return NONE;
    } catch (NoSuchFileException cleanlyStopped) {
      return NONE;
    }
  }

  /** Continues SQLite's running checksum, with its two 32-bit halves packed into one long. */
  private static long checksum(long previous, ByteBuffer words) {
    int first = (int) (previous >> 32);
    int second = (int) previous;
    while (words.hasRemaining()) {
      first += words.getInt() + second;
      second += words.getInt() + first;
    }
    return (long) first << 32 | Integer.toUnsignedLong(second);
  }
}

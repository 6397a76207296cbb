package dev.stagebatch.store.history;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.store.format.BytesIn;
import java.time.Instant;
import java.util.Arrays;

/**
 * The stored form of a commit.
 *
 * @param isLarge whether the list of changed resources is stored in separate entries
 * @param changes the encoded change list, or no bytes if the commit is large
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record CommitRow(CommitHeader header, boolean isLarge, byte[] changes) {
  long version() {
    return header.version();
  }

  long time() {
    return header.time().toEpochMilli();
  }

  public static CommitRow of(long version, byte[] stored) {
    BytesIn in = new BytesIn(stored);
    Instant time = Instant.ofEpochMilli(in.int64());
    CommitHeader header =
        new CommitHeader(version, in.string(), time, in.stringOrNull(), in.stringOrNull());
    return new CommitRow(
        header, in.flag(), Arrays.copyOfRange(stored, in.position(), stored.length));
  }

  byte[] toBytes() {
    return new BytesOut(100 + changes.length)
        .int64(time())
        .string(header.batchId())
        .stringOrNull(header.author())
        .stringOrNull(header.follower())
        .int8(isLarge ? 1 : 0)
        .raw(changes)
        .toArray();
  }
}

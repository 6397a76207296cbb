package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.EditBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One stored version of a resource: flags, a {@link RowVersionAndDigests}, the references and the
 * value. A large value or reference list is stored in a separate entry, so that a page of rows is
 * always small.
 */
public final class ResourceRow {
  private static final int HAS_REFS = 1;
  private static final int LARGE_REFS = 2;
  private static final int LARGE_VALUE = 4;

  private final @Nullable RowReader rows;
  private final ResourceKey key;
  private final byte[] stored;
  private final RowVersionAndDigests header;
  private final int refsStart;
  private final int valueStart;

  /** Decodes a row. {@code rows} fetches a large value or reference list; if null, that fails. */
  public ResourceRow(@Nullable RowReader rows, ResourceKey key, byte[] stored) {
    this.rows = rows;
    this.key = key;
    this.stored = stored;
    BytesIn in = new BytesIn(stored);
    boolean hasRefs = (in.int8() & HAS_REFS) != 0;
    this.header =
        new RowVersionAndDigests(in.int64(), in.digest(), hasRefs ? in.digest() : Digest.ZERO);
    int refsBytes = hasRefs ? in.int32() : 0;
    this.refsStart = in.position();
    this.valueStart = refsStart + Objects.checkIndex(refsBytes, stored.length - refsStart + 1);
  }

  public ResourceKey key() {
    return key;
  }

  public RowVersionAndDigests header() {
    return header;
  }

  public long version() {
    return header.version();
  }

  /** Returns the encoded row. The array is not a copy, so the caller must not modify it. */
  public byte[] stored() {
    return stored;
  }

  /** Returns whether the value is in a separate entry, which {@link #json} has to fetch. */
  public boolean isLarge() {
    return has(LARGE_VALUE);
  }

  /** Returns whether the value and the references are both in the row itself. */
  public boolean isSelfContained() {
    return !has(LARGE_VALUE | LARGE_REFS);
  }

  public String json() {
    if (rows != null) {
      rows.reservation().acquireIfHuge(0, rows.snapshot); // may release a huge-value permit
    }
    if (!isLarge()) {
      return new String(stored, valueStart, stored.length - valueStart, UTF_8);
    }
    byte[] json = fetch(LARGE_VALUE);
    return CompactJson.decode(json, 0, json.length);
  }

  public List<ResourceKey> refs() {
    KeyReader in =
        new KeyReader(
            has(LARGE_REFS) ? fetch(LARGE_REFS) : Arrays.copyOfRange(stored, refsStart, valueStart),
            0);
    List<ResourceKey> refs = new ArrayList<>();
    while (in.hasMore()) {
      refs.add(in.resource());
    }
    return refs;
  }

  public ResourceContent content() {
    byte[] json =
        isLarge() ? fetch(LARGE_VALUE) : Arrays.copyOfRange(stored, valueStart, stored.length);
    return new ResourceContent(
        new CompactJson(
            CompactJson.decode(json, 0, json.length), json.length, header.valueDigest()),
        refs(),
        header.refsDigest());
  }

  /** Returns the encoded row, after writing a large value or reference list to its own entry. */
  static byte[] encode(
      EditBuffer buffer, String store, ResourceKey key, long version, ResourceContent content) {
    KeyBuilder list = new KeyBuilder();
    content.refs().forEach(list::resource);
    byte[] refs = list.toArray();
    byte[] value = content.value().utf8();
    int flags = refs.length > 0 ? HAS_REFS : 0;
    if (buffer.thresholds().isExceeded(Threshold.INLINE_BYTES, refs.length)) {
      buffer.insert(largeKey(store, key, version, LARGE_REFS), refs);
      flags |= LARGE_REFS;
      refs = new byte[0];
    }
    if (buffer.thresholds().isExceeded(Threshold.INLINE_BYTES, value.length)) {
      buffer.insert(largeKey(store, key, version, LARGE_VALUE), value);
      flags |= LARGE_VALUE;
      value = new byte[0];
    }
    BytesOut out = new BytesOut(45 + refs.length + value.length);
    out.int8(flags).int64(version).digest(content.value().digest());
    if (!content.refs().isEmpty()) {
      out.digest(content.refsDigest()).bytes(refs);
    }
    return out.raw(value).toArray();
  }

  public void deleteWhatIsLarge(EditBuffer buffer, String store) {
    largeKeys(store).forEach(buffer::delete);
  }

  /** Returns the keys of the separate entries for this row's large value and references. */
  public List<byte[]> largeKeys(String store) {
    List<byte[]> keys = new ArrayList<>(2);
    for (int flag : new int[] {LARGE_REFS, LARGE_VALUE}) {
      if (has(flag)) {
        keys.add(largeKey(store, key, version(), flag));
      }
    }
    return keys;
  }

  private boolean has(int flag) {
    return (stored[0] & flag) != 0;
  }

  private byte[] fetch(int flag) {
    RowReader from = requireNonNull(rows, "A multi-get reads nothing that is large.");
    byte[] largeKey = largeKey(from.store, key, version(), flag);
    byte[] large = from.reservation().fetch(() -> from.snapshot.get(largeKey), from.snapshot);
    if (large == null) {
      throw new InconsistentEntriesException(
          from.store, key, "a part of version " + version() + " is missing");
    }
    return large;
  }

  /** The key includes the version, so a row in the history keeps its large value and references. */
  private static byte[] largeKey(String store, ResourceKey key, long version, int flag) {
    return Table.LARGE.key(store).resource(key).number(version).tag(flag).toArray();
  }
}

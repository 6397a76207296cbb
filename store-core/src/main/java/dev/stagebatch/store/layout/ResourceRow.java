package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.json.JsonText;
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
 * A stored resource: flags, its {@link RowHeader}, its references and its value. Where one of the
 * last two is large it has an entry of its own, so that a page of rows is small whatever they hold.
 */
public final class ResourceRow {
  private static final int HAS_REFS = 1;
  private static final int LARGE_REFS = 2;
  private static final int LARGE_VALUE = 4;

  private final @Nullable RowReader rows;
  private final ResourceKey key;
  private final byte[] stored;
  private final RowHeader head;
  private final int refsStart;
  private final int valueStart;

  /** Without {@code rows}, what is large cannot be read. */
  public ResourceRow(@Nullable RowReader rows, ResourceKey key, byte[] stored) {
    this.rows = rows;
    this.key = key;
    this.stored = stored;
    BytesIn in = new BytesIn(stored);
    boolean hasRefs = (in.int8() & HAS_REFS) != 0;
    this.head = new RowHeader(in.int64(), in.digest(), hasRefs ? in.digest() : Digest.ZERO);
    int refsBytes = hasRefs ? in.int32() : 0;
    this.refsStart = in.position();
    this.valueStart = refsStart + Objects.checkIndex(refsBytes, stored.length - refsStart + 1);
  }

  public ResourceKey key() {
    return key;
  }

  public RowHeader head() {
    return head;
  }

  public long version() {
    return head.version();
  }

  /** Returns the entry's value, which is shared and not copied. */
  public byte[] stored() {
    return stored;
  }

  /** Tells whether {@link #json} has to fetch the value. */
  public boolean isLarge() {
    return has(LARGE_VALUE);
  }

  public String json() {
    if (rows != null) {
      rows.reservation().makeRoomFor(0, rows.snapshot); // where a long read gives its permit back
    }
    if (!isLarge()) {
      return new String(stored, valueStart, stored.length - valueStart, UTF_8);
    }
    byte[] json = fetch(LARGE_VALUE);
    return JsonText.decode(json, 0, json.length);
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
        new JsonText(JsonText.decode(json, 0, json.length), json.length, head.valueDigest()),
        refs(),
        head.refsDigest());
  }

  /** Writes what is large, and returns the rest. */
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

  /** Returns the keys of the entries that hold what is large in this row. */
  public List<byte[]> largeKeys(String store) {
    List<byte[]> keys = new ArrayList<>(2);
    for (int piece : new int[] {LARGE_REFS, LARGE_VALUE}) {
      if (has(piece)) {
        keys.add(largeKey(store, key, version(), piece));
      }
    }
    return keys;
  }

  private boolean has(int flag) {
    return (stored[0] & flag) != 0;
  }

  private byte[] fetch(int piece) {
    RowReader from = requireNonNull(rows, "A multi-get reads nothing that is large.");
    byte[] largeKey = largeKey(from.store, key, version(), piece);
    byte[] large = from.reservation().fetch(() -> from.snapshot.get(largeKey), from.snapshot);
    if (large == null) {
      throw new DamagedEntryException(
          from.store, key, "a part of version " + version() + " is missing");
    }
    return large;
  }

  /** With the version in it, an older row can stay valid beside a newer one. */
  private static byte[] largeKey(String store, ResourceKey key, long version, int piece) {
    return Table.LARGE.key(store).resource(key).number(version).tag(piece).toArray();
  }
}

package dev.stagebatch.store.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Arrays;

/**
 * An index or unique key that is registered in a store.
 *
 * @param number identifies the index in storage keys, and is unique within the resource type
 * @param since the store's version at registration; the index cannot serve earlier versions
 * @param hasOldLayout whether this multi-field index was written in format 2 and has met arrays. It
 *     then lists every resource with an array in {@link IndexSection#OTHER_ARRAYS}.
 * @param builtThrough the id of the last resource that the running build has indexed
 * @param built how many resources the running build has indexed
 */
public record Index(
    IndexDefinition definition,
    int number,
    long since,
    Phase phase,
    IndexContents contents,
    boolean hasOldLayout,
    String builtThrough,
    long built) {
  /** Writes maintain a building or ready index, but queries use only a ready one. */
  public enum Phase {
    BUILDING,
    READY,
    /** The index has been dropped, but its entries have yet to be cleared. */
    DROPPED
  }

  /** Returns a ready placeholder index, for planning a query as if the index had been built. */
  public static Index planned(IndexDefinition definition) {
    return new Index(definition, 0, 0, Phase.READY, IndexContents.NONE, false, "", 0);
  }

  public boolean isReady() {
    return phase == Phase.READY;
  }

  /** Returns whether the index is built up to this resource id, so its entries must exist. */
  public boolean hasPassed(String id) {
    return isReady()
        || KeyRange.ORDER.compare(id.getBytes(UTF_8), builtThrough.getBytes(UTF_8)) <= 0;
  }

  public boolean uses(IndexSection section) {
    return contents.includes(IndexContents.of(section));
  }

  /**
   * Returns whether to rebuild the index. A unique key is kept, since writes wait for its build.
   */
  boolean isOutdated() {
    return hasOldLayout && definition.isPlain();
  }

  public Index withContents(IndexContents other) {
    return new Index(definition, number, since, phase, other, hasOldLayout, builtThrough, built);
  }

  Index withPhase(Phase next) {
    return new Index(definition, number, since, next, contents, hasOldLayout, "", 0);
  }

  Index withProgress(String id, int more) {
    return new Index(definition, number, since, phase, contents, hasOldLayout, id, built + more);
  }

  public byte[] entryKey(String store, byte[] item) {
    return key(store).raw(item).toArray();
  }

  /** Returns the key of the tombstone for the removed index entry with this key suffix. */
  public byte[] tombstoneKey(String store, byte[] item) {
    return key(store)
        .tag(item[0] + IndexSection.TOMBSTONE_OFFSET)
        .raw(Arrays.copyOfRange(item, 1, item.length))
        .toArray();
  }

  /** Returns a builder that holds the prefix shared by all keys of this index. */
  KeyBuilder key(String store) {
    return Table.INDEX
        .key(store)
        .text(definition.type())
        .raw(new BytesOut(4).int32(number).toArray());
  }

  void write(BytesOut out) {
    out.bytes(JsonOut.bytes(json -> IndexDefinition.write(json, definition)))
        .int32(number)
        .int64(since)
        .string(phase.name())
        .int8(contents.sections())
        .string(builtThrough)
        .int64(built);
  }

  /** Writes what format 3 added, which follows the whole list of a type's indexes. */
  void writeArrayLayout(BytesOut out) {
    out.int8(contents.arrays()).int8(contents.scalars()).int8(hasOldLayout ? 1 : 0);
  }

  /** Reads what {@link #write} wrote, and assumes that format 2 wrote it. */
  static Index read(BytesIn in) {
    IndexDefinition definition = JsonIn.parse(in.string(), IndexDefinition::read);
    int number = in.int32();
    long since = in.int64();
    Phase phase = Phase.valueOf(in.string());
    IndexContents contents = new IndexContents(in.int8(), 0, (1 << Limits.INDEX_FIELDS) - 1);
    boolean hasOldLayout =
        definition.fields().size() > 1
            && contents.includes(IndexContents.of(IndexSection.OTHER_ARRAYS));
    return new Index(
        definition, number, since, phase, contents, hasOldLayout, in.string(), in.int64());
  }

  Index withArrayLayoutFrom(BytesIn in) {
    IndexContents all = new IndexContents(contents.sections(), in.int8(), in.int8());
    return new Index(definition, number, since, phase, all, in.flag(), builtThrough, built);
  }
}

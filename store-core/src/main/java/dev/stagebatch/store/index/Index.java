package dev.stagebatch.store.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.BytesOut;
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
 * @param sections a bit for each {@link IndexSection} that has ever had an entry
 * @param builtThrough the id of the last resource that the running build has indexed
 * @param built how many resources the running build has indexed
 */
public record Index(
    IndexDefinition definition,
    int number,
    long since,
    Phase phase,
    int sections,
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
    return new Index(definition, 0, 0, Phase.READY, 0, "", 0);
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
    return (sections & (1 << section.tag)) != 0;
  }

  public Index withoutSections() {
    return new Index(definition, number, since, phase, 0, builtThrough, built);
  }

  Index using(IndexSection section) {
    return new Index(
        definition, number, since, phase, sections | (1 << section.tag), builtThrough, built);
  }

  Index withPhase(Phase next) {
    return new Index(definition, number, since, next, sections, "", 0);
  }

  Index withProgress(String id, int more) {
    return new Index(definition, number, since, phase, sections, id, built + more);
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
        .int8(sections)
        .string(builtThrough)
        .int64(built);
  }

  static Index read(BytesIn in) {
    return new Index(
        JsonIn.parse(in.string(), IndexDefinition::read),
        in.int32(),
        in.int64(),
        Phase.valueOf(in.string()),
        in.int8(),
        in.string(),
        in.int64());
  }
}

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
 * An index or a unique key that a store has taken up.
 *
 * @param number what its keys know it by, among those of its type
 * @param since the store's version when it was taken up; it knows nothing of earlier ones
 * @param sections a bit for each {@link IndexSection} that has ever had an item
 * @param builtThrough while it is being built, the last id that this has passed
 * @param built how many resources that has passed
 */
public record Index(
    IndexDefinition definition,
    int number,
    long since,
    Phase phase,
    int sections,
    String builtThrough,
    long built) {
  /** Writes keep it up from the first phase on. Queries use it in the second. */
  public enum Phase {
    BUILDING,
    READY,
    /** It is gone, but its entries have yet to be cleared. */
    DROPPED
  }

  /** Returns an index to plan with, as it would be once it is built. */
  public static Index planned(IndexDefinition definition) {
    return new Index(definition, 0, 0, Phase.READY, 0, "", 0);
  }

  public boolean isReady() {
    return phase == Phase.READY;
  }

  /** Tells whether the resource with this id must have its entries by now. */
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

  Index in(Phase next) {
    return new Index(definition, number, since, next, sections, "", 0);
  }

  Index passed(String id, int more) {
    return new Index(definition, number, since, phase, sections, id, built + more);
  }

  public byte[] entryKey(String store, byte[] item) {
    return key(store).raw(item).toArray();
  }

  /** Returns the key of the history's note on the removal of an item. */
  public byte[] removalKey(String store, byte[] item) {
    return key(store)
        .tag(item[0] + IndexSection.NOTES)
        .raw(Arrays.copyOfRange(item, 1, item.length))
        .toArray();
  }

  /** Starts a key of this index. */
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

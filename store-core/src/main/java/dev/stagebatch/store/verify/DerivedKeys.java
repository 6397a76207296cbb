package dev.stagebatch.store.verify;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Reads the keys of {@link DerivedEntries}, which may be damaged, and puts them into words. */
final class DerivedKeys {
  private final IndexCatalog catalog;
  private final String store;

  /** Where a key of {@link Table#INDEX} lies. */
  private record IndexPlace(Index index, int sectionTag) {}

  DerivedKeys(IndexCatalog catalog) {
    this.catalog = catalog;
    this.store = catalog.rows().store();
  }

  /** Returns the index that the key belongs to, even a dropped one. */
  Optional<Index> indexOf(byte[] key) {
    return placeOf(key).map(IndexPlace::index);
  }

  boolean isOfDroppedIndex(byte[] key) {
    return indexOf(key).filter(index -> index.phase() == Index.Phase.DROPPED).isPresent();
  }

  /** A mark outlives its duplicates, so any unique key may have one. */
  boolean isDuplicateMark(byte[] key) {
    return placeOf(key)
        .filter(place -> place.sectionTag() == IndexSection.DUPLICATES.tag)
        .filter(place -> place.index().definition().unique())
        .isPresent();
  }

  /** Tells whether the key is that of the history's note on a removal. */
  boolean isNote(byte[] key) {
    return isIn(Table.REMOVAL, key)
        || placeOf(key).filter(place -> place.sectionTag() >= IndexSection.NOTES).isPresent();
  }

  FindingKind kindOf(byte[] key) {
    if (isNote(key)) {
      return FindingKind.HISTORY;
    } else if (isIn(Table.LARGE, key)) {
      return FindingKind.LEFTOVER;
    }
    return isIn(Table.LINK, key) ? FindingKind.LINK : FindingKind.INDEX;
  }

  /** Returns the subject of a sentence about the entry. */
  String describe(byte[] key) {
    return DecodeFailures.attempt(() -> describeReadable(key))
        .orElseGet(() -> "The entry " + HexFormat.of().formatHex(key));
  }

  private String describeReadable(byte[] key) {
    KeyReader in = KeyReader.within(store, key);
    if (isIn(Table.LARGE, key)) {
      return "A large part of %s at version %s".formatted(in.resource(), in.number());
    } else if (isIn(Table.LINK, key)) {
      return "The link to %s from %s".formatted(in.resource(), in.resource());
    } else if (isIn(Table.REMOVAL, key)) {
      String targetType = in.text();
      return targetType.isEmpty()
          ? "The note on the deletion of " + in.resource()
          : "The note on the removed link to %s from %s"
              .formatted(new ResourceKey(targetType, in.text()), in.resource());
    }
    String type = in.text();
    byte[] rest = in.rest();
    byte[] afterSectionTag = Arrays.copyOfRange(rest, Integer.BYTES + 1, rest.length);
    return "%s of %s in %s"
        .formatted(
            isNote(key) ? "The note on a removed entry" : "An entry",
            new ResourceKey(type, KeyReader.lastText(afterSectionTag)),
            indexOf(key)
                .map(index -> "the index " + index.definition())
                .orElse("an index or unique key that the store no longer lists"));
  }

  private Optional<IndexPlace> placeOf(byte[] key) {
    if (!isIn(Table.INDEX, key)) {
      return Optional.empty();
    }
    return DecodeFailures.attempt(
            () -> {
              KeyReader in = KeyReader.within(store, key);
              List<Index> indexes = catalog.withDropped(in.text());
              BytesIn rest = new BytesIn(in.rest());
              int number = rest.int32();
              int sectionTag = rest.int8();
              return indexes.stream()
                  .filter(index -> index.number() == number)
                  .map(index -> new IndexPlace(index, sectionTag))
                  .findAny();
            })
        .flatMap(place -> place);
  }

  private static boolean isIn(Table table, byte[] key) {
    return table.span().contains(key);
  }
}

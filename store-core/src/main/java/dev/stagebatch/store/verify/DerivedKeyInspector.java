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

/** Classifies and describes the keys that {@link DerivedEntryChecker} checks, even damaged keys. */
final class DerivedKeyInspector {
  private final IndexCatalog catalog;
  private final String store;

  /** The index and section that a key of {@link Table#INDEX} belongs to. */
  private record IndexLocation(Index index, int sectionTag) {}

  DerivedKeyInspector(IndexCatalog catalog) {
    this.catalog = catalog;
    this.store = catalog.rows().store();
  }

  /** Returns the index that the key belongs to, even a dropped one. */
  Optional<Index> indexOf(byte[] key) {
    return locate(key).map(IndexLocation::index);
  }

  boolean isOfDroppedIndex(byte[] key) {
    return indexOf(key).filter(index -> index.phase() == Index.Phase.DROPPED).isPresent();
  }

  /** Returns whether the key says that resources share, or once shared, a unique key's value. */
  boolean isDuplicateMark(byte[] key) {
    return locate(key)
        .filter(location -> location.sectionTag() == IndexSection.DUPLICATES.tag)
        .filter(location -> location.index().definition().unique())
        .isPresent();
  }

  boolean isTombstone(byte[] key) {
    return isIn(Table.REMOVAL, key)
        || locate(key)
            .filter(location -> location.sectionTag() >= IndexSection.TOMBSTONE_OFFSET)
            .isPresent();
  }

  FindingKind kindOf(byte[] key) {
    if (isTombstone(key)) {
      return FindingKind.HISTORY;
    } else if (isIn(Table.LARGE, key)) {
      return FindingKind.LEFTOVER;
    }
    return isIn(Table.LINK, key) ? FindingKind.LINK : FindingKind.INDEX;
  }

  /** Returns a phrase that names the entry, for use as the subject of a finding's sentence. */
  String describe(byte[] key) {
    return DecodeFailureCatcher.attempt(() -> describeReadable(key))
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
            isTombstone(key) ? "The note on a removed entry" : "An entry",
            new ResourceKey(type, KeyReader.lastText(afterSectionTag)),
            indexOf(key)
                .map(index -> "the index " + index.definition())
                .orElse("an index or unique key that the store no longer lists"));
  }

  private Optional<IndexLocation> locate(byte[] key) {
    if (!isIn(Table.INDEX, key)) {
      return Optional.empty();
    }
    return DecodeFailureCatcher.attempt(
            () -> {
              KeyReader in = KeyReader.within(store, key);
              List<Index> indexes = catalog.withDropped(in.text());
              BytesIn rest = new BytesIn(in.rest());
              int number = rest.int32();
              int sectionTag = rest.int8();
              return indexes.stream()
                  .filter(index -> index.number() == number)
                  .map(index -> new IndexLocation(index, sectionTag))
                  .findAny();
            })
        .flatMap(location -> location);
  }

  private static boolean isIn(Table table, byte[] key) {
    return table.range().contains(key);
  }
}

package dev.stagebatch.store.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.store.layout.UnfinishedJobMarker;
import dev.stagebatch.store.storage.KeyRange;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** The kinds of entry. A key is its table's byte, and then the fields that are named here. */
public enum Table {
  /** The name of an {@link UnfinishedJobMarker} job. */
  UNFINISHED(0),
  /** Store. */
  STATE(1),
  /** Store, type, id. */
  RESOURCE(2),
  /** Store, type, id, version, and whether it is the value or the references. */
  LARGE(3),
  /** Store, the target's type and id, the source's type and id. */
  LINK(4),
  /** Store, the target's type and id if a link was removed or else empty text, type, id. */
  REMOVAL(5),
  /** Store, batch id. */
  BATCH(6),
  /** Store, batch id, part id. It outlives the content, so that a late repeat is recognised. */
  PART(7),
  /** Store, batch id, position. */
  PART_CONTENT(8),
  /** Store, batch id, the index of the page's first result. */
  RESULTS(9),
  /** Queue, time, store, subject. */
  AGENDA(10),
  /** Store, type, id, and the version that replaced or deleted the row. */
  PAST(11),
  /** Store, version. */
  COMMIT(12),
  /** Store, version, and the last of some keys that a large commit changed. */
  CHANGED(13),
  /** Store, name. */
  FOLLOWER(14),
  /** Store, type. */
  CATALOG(15),
  /** Store, type, the index's number, a section of it, and what that section lists. */
  INDEX(16),
  /** Store. */
  IDENTITY(17);

  private final int code;

  Table(int code) {
    this.code = code;
  }

  public KeyRange span() {
    return key().span();
  }

  public KeyBuilder key() {
    return new KeyBuilder().tag(code);
  }

  public KeyBuilder key(String store) {
    return key().text(store);
  }

  /**
   * Names a key for people, also one that is damaged: its table, its leading texts, and the rest in
   * hex. An example is {@code resource shop/order/o-1}.
   */
  public static String describe(byte[] key) {
    String table =
        Stream.of(values())
            .filter(each -> key.length > 0 && each.code == key[0])
            .map(each -> each.name().toLowerCase(Locale.ROOT).replace('_', ' '))
            .findFirst()
            .orElse("unknown");
    StringJoiner fields = new StringJoiner("/", table + " ", "");
    int from = 1;
    for (int end = from; end < key.length; end++) {
      if (key[end] == 0) {
        String text = new String(key, from, end - from, UTF_8);
        if (text.isEmpty() || text.contains("\uFFFD") || !SafeText.printable(text).equals(text)) {
          break;
        }
        fields.add(text);
        from = end + 1;
      }
    }
    if (from < key.length) {
      fields.add(HexFormat.of().formatHex(key, from, key.length));
    }
    return fields.toString();
  }

  /** Returns the tables whose entries follow from a store's resources, present and past. */
  public static List<Table> besideResources() {
    return List.of(LARGE, LINK, REMOVAL, PAST, COMMIT, CHANGED, INDEX);
  }
}

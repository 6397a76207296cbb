package dev.stagebatch.store.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.store.storage.KeyRange;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** The logical tables. A key starts with its table's byte, followed by the fields listed here. */
public enum Table {
  /** Marks an incomplete upgrade or copy of the database. Key: the job's name. */
  UNFINISHED(0),
  /** Each store's version counters. Key: store. */
  STATE(1),
  /** The current row of each resource. Key: store, type, id. */
  RESOURCE(2),
  /**
   * Values and reference lists that are too large to be stored in their resource's row. Key: store,
   * type, id, version, and a tag that tells a value from a list.
   */
  LARGE(3),
  /** One entry for each reference. Key: store, referenced type and id, referring type and id. */
  LINK(4),
  /**
   * Tombstones, which record when a resource or one of its references was removed. Key: store, the
   * referenced resource (empty if the resource itself was deleted), type, id.
   */
  REMOVAL(5),
  /** The state and outcome of each batch. Key: store, batch id. */
  BATCH(6),
  /**
   * The digest of each uploaded part of a staged batch. It outlives the part's content, so that a
   * late resend is recognised. Key: store, batch id, part id.
   */
  PART(7),
  /** The contents of staged parts. Key: store, batch id, the part's position in the batch. */
  PART_CONTENT(8),
  /** Pages of a staged batch's results. Key: store, batch id, index of the page's first result. */
  RESULTS(9),
  /** Background tasks. Key: queue, time, store, what to work on (such as a batch id). */
  AGENDA(10),
  /** Past rows. Key: store, type, id, and the version that replaced or deleted the row. */
  PAST(11),
  /** Commits. Key: store, version. */
  COMMIT(12),
  /** A large commit's list of changes, in chunks. Key: store, version, chunk's last resource. */
  CHANGED(13),
  /** How far each follower (a named reader of commits) has got. Key: store, follower name. */
  FOLLOWER(14),
  /** The definitions and states of each type's indexes. Key: store, type. */
  CATALOG(15),
  /** Index entries. Key: store, type, index number, then a suffix from {@code IndexEntries}. */
  INDEX(16),
  /** Each store's random identity. Key: store. */
  IDENTITY(17),
  /** The last number that each sequence has given. Key: store, sequence name. */
  SEQUENCE(18),
  /** The settings that all stores and nodes of the database share. Key: the setting's name. */
  SETTING(19);

  private final int code;

  Table(int code) {
    this.code = code;
  }

  public KeyRange range() {
    return key().range();
  }

  public KeyBuilder key() {
    return new KeyBuilder().tag(code);
  }

  public KeyBuilder key(String store) {
    return key().text(store);
  }

  /**
   * Formats a key for a message, even if the key is damaged. The result has the table's name, the
   * leading text fields, and the rest in hex. An example is {@code resource shop/order/o-1}.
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

  /** Returns the tables that hold resources' large values, references, indexes and history. */
  public static List<Table> besideResources() {
    return List.of(LARGE, LINK, REMOVAL, PAST, COMMIT, CHANGED, INDEX);
  }
}

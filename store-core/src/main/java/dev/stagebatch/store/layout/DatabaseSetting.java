package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A period that the database records for all its nodes, as ISO 8601 text such as {@code PT24H}. */
public enum DatabaseSetting {
  /** How long a commit is kept. */
  HISTORY("history", Duration.ofHours(24)),
  /** How long a batch's outcome is kept. */
  RETENTION("retention", Duration.ofDays(7));

  private final String name;
  private final Duration byDefault;

  DatabaseSetting(String name, Duration byDefault) {
    this.name = name;
    this.byDefault = byDefault;
  }

  public Duration byDefault() {
    return byDefault;
  }

  public byte[] key() {
    return Table.SETTING.key().text(name).toArray();
  }

  public Edit edit(Duration value) {
    return new Edit(key(), value.toString().getBytes(UTF_8), false);
  }

  public Duration readFrom(Storage storage) {
    return decode(storage.get(List.of(key())).get(0));
  }

  /** Returns the period in this setting's entry, or the default if there is no entry. */
  public Duration decode(byte @Nullable [] stored) {
    try {
      return stored == null ? byDefault : Duration.parse(new String(stored, UTF_8));
    } catch (DateTimeParseException e) {
      throw new DamagedStorageException(
          "The recorded %s is damaged. A node that is given a %<s records it again when it starts."
              .formatted(name),
          e);
    }
  }

  @Override
  public String toString() {
    return name;
  }
}

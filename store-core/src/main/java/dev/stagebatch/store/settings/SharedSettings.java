package dev.stagebatch.store.settings;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.index.LogThrottle;
import dev.stagebatch.store.layout.DatabaseSetting;
import dev.stagebatch.store.layout.UnfinishedJobMarker;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node's view of the history and the retention, which the database records for all its nodes.
 *
 * <p>A node keeps to a value that it was given, and records that value once. For example, if one
 * node starts with a history of 30 days, a node beside it that was given none also keeps 30 days,
 * and not the default.
 */
public final class SharedSettings {
  private static final Logger LOG = LoggerFactory.getLogger(SharedSettings.class);
  private static final Duration LOCK_TIMEOUT = Duration.ofMillis(500);

  /** What a node uses for a setting that it was not given. */
  public enum Fallback {
    /** The recorded value, which the node reads again before each purge. */
    RECORDED,
    /** The same, but no less than the default, which the node records if less is recorded. */
    AT_LEAST_THE_DEFAULT
  }

  private final Map<DatabaseSetting, Duration> given;
  private final Fallback fallback;
  private final Map<DatabaseSetting, Duration> current;
  private final LogThrottle log = new LogThrottle();
  private volatile boolean isRecorded;

  SharedSettings(Map<DatabaseSetting, Duration> given, Fallback fallback) {
    this.given = Map.copyOf(given);
    this.fallback = fallback;
    this.current = new ConcurrentHashMap<>(given);
  }

  Duration get(DatabaseSetting setting) {
    return current.getOrDefault(setting, setting.byDefault());
  }

  SharedSettings with(DatabaseSetting setting, Duration value) {
    Map<DatabaseSetting, Duration> more = new HashMap<>(given);
    more.put(setting, value);
    return new SharedSettings(more, fallback);
  }

  SharedSettings with(Fallback other) {
    return new SharedSettings(given, other);
  }

  SharedSettings copy() {
    return with(fallback);
  }

  /** Reads the settings that this node takes from the database. Purge nothing if this throws. */
  public void follow(Storage storage) {
    for (DatabaseSetting setting : DatabaseSetting.values()) {
      if (!given.containsKey(setting)) {
        Duration recorded = setting.readFrom(storage);
        Duration kept = isTooShort(setting, recorded) ? setting.byDefault() : recorded;
        if (!kept.equals(get(setting))) {
          LOG.info("Following the database's record, the {} is now {}.", setting, kept);
        }
        current.put(setting, kept);
      }
    }
  }

  /**
   * Records this node's settings, unless that is done. If the database takes no writes, as when its
   * disk is full or its standby is away, this method returns, and a later call tries again.
   */
  public void record(Storage storage) {
    if (isRecorded || storage.health() != StorageHealth.UP) {
      return;
    }
    try {
      List<Edit> edits =
          Stream.of(DatabaseSetting.values())
              .filter(setting -> needsRecording(setting, storage))
              .map(setting -> setting.edit(given.getOrDefault(setting, setting.byDefault())))
              .toList();
      if (!edits.isEmpty()) {
        storage.write(
            UnfinishedJobMarker.LOCK,
            Deadline.after(LOCK_TIMEOUT),
            List.of(),
            (writer, values) -> {
              writer.write(edits);
              return true;
            });
      }
      isRecorded = true;
    } catch (RuntimeException e) {
      if (log.isDue(this)) {
        LOG.warn(
            "Recording the history and the retention has failed, and will be tried again: {}",
            e.getMessage());
      }
    }
  }

  private boolean needsRecording(DatabaseSetting setting, Storage storage) {
    boolean isGiven = given.containsKey(setting);
    try {
      Duration recorded = setting.readFrom(storage);
      return isGiven ? !recorded.equals(get(setting)) : isTooShort(setting, recorded);
    } catch (DamagedStorageException e) {
      return isGiven; // only a value that someone has chosen may replace the lost one
    }
  }

  private boolean isTooShort(DatabaseSetting setting, Duration recorded) {
    return fallback == Fallback.AT_LEAST_THE_DEFAULT && recorded.compareTo(setting.byDefault()) < 0;
  }
}

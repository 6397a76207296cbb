package dev.stagebatch.store.storage;

import org.jspecify.annotations.Nullable;

/**
 * The database's files no longer hold what was written to them, so trying again will not help. The
 * message holds no value, and may be shown to a client.
 */
public final class DamagedStorageException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  private final String finding;

  /** The finding is a sentence that says what is damaged. */
  public DamagedStorageException(String finding, @Nullable Throwable cause) {
    super(finding + " Run \"stagebatch verify\" on the database.", cause);
    this.finding = finding;
  }

  public String finding() {
    return finding;
  }
}

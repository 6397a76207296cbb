package dev.stagebatch.store.storage;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when the database's files are corrupt, so retrying will not help. The message contains no
 * stored value, and may be shown to a client.
 */
public final class DamagedStorageException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  private final String finding;

  /** Creates the exception from a finding, which is a sentence that says what is damaged. */
  public DamagedStorageException(String finding, @Nullable Throwable cause) {
    super(finding + " Run \"stagebatch verify\" on the database.", cause);
    this.finding = finding;
  }

  public String finding() {
    return finding;
  }
}

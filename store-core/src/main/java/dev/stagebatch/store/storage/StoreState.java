package dev.stagebatch.store.storage;

/**
 * The one row that each store has.
 *
 * @param version raised by each batch that changes something
 * @param removalHorizon removals up to this version may have been forgotten
 * @param forgottenUntil outcomes of ids generated up to this time may have been forgotten
 */
public record StoreState(long version, long removalHorizon, long forgottenUntil) {
  public static final StoreState EMPTY = new StoreState(0, 0, 0);

  public StoreState withVersion(long newVersion) {
    return new StoreState(newVersion, removalHorizon, forgottenUntil);
  }

  public StoreState forgetting(long removalVersion, long idTime) {
    return new StoreState(
        version, Math.max(removalHorizon, removalVersion), Math.max(forgottenUntil, idTime));
  }
}

package dev.stagebatch.internal.client;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.Effect;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.feed.ChangeEntry;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.resource.ResourceContent;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Builds the operations that undo an applied batch. */
public final class UndoOperations {
  private UndoOperations() {}

  public static Stream<Op> of(Store store, String batchId) {
    Outcome.Applied applied = completed(store, Limits.checkId("batch id", batchId));
    if (!Outcome.Applied.changesAnything(applied.counts())) {
      return Stream.empty();
    }
    long version = applied.version();
    // A staged dry run is also recorded as completed, with the version that it would have had.
    if (store.feed().commits(version - 1).commits().stream()
        .noneMatch(commit -> commit.version() == version && commit.batchId().equals(batchId))) {
      throw new BatchStateException(
          "The id " + batchId + " names a dry run, which changed nothing.");
    }
    return new ChangeFetcher(store, version)
        .changes(version, null, ChangesRequest.Detail.UNDO)
        .map(UndoOperations::opposite);
  }

  private static Outcome.Applied completed(Store store, String batchId) {
    Status status =
        store
            .batches()
            .status(batchId, Duration.ZERO)
            .orElseThrow(
                () ->
                    new BatchStateException(
                        "The store knows no batch "
                            + batchId
                            + ", so there is nothing to undo. Check the id and the store's name."));
    if (status.outcome() instanceof Outcome.Applied applied) {
      return applied;
    }
    throw new BatchStateException(
        "Only a COMPLETED batch can be undone, but " + batchId + " is " + status.state() + ".");
  }

  private static Op opposite(ChangeEntry change) {
    long expectedVersion = change.effect() == Effect.DELETED ? 0 : change.version();
    if (change.effect() == Effect.CREATED) {
      return new Op.Delete(change.key(), expectedVersion, List.of());
    }
    ResourceContent before =
        ResourceContent.of(CompactJson.of(requireNonNull(change.before())), change.refsBefore());
    return new Op.Write(change.key(), before, expectedVersion, List.of());
  }
}

package dev.stagebatch.store.verify;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.history.ChangeRecord;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks one store by following each resource through the unexpired history.
 *
 * <p>The verifier merges three lists that are sorted by resource: the commits' changes, the past
 * rows, and the current rows. Say that commits 5 and 9 updated {@code user/ada}. Then each commit
 * must have left a past row, the row that 9 replaced must have version 5, and the current row must
 * have version 9. If this chain is broken, reads before the later version may be wrong.
 *
 * <p>Each row also goes to {@link DerivedEntryChecker}, which checks the entries derived from it.
 */
final class StoreVerifier {
  private final RowReader rows;
  private final VerificationListener findings;
  private final DerivedEntryChecker derived;
  private final SortedCommitChanges commitChanges;
  private final RowCursor past;
  private final RowCursor present;
  private long resources;
  private long breaks;
  private long lastBreak = Result.UNBROKEN;
  private boolean isDamaged;

  /**
   * The result of checking one store.
   *
   * @param lastBreak the highest version at which the history is broken, or {@link #UNBROKEN}
   * @param isDamaged whether data that cannot be rebuilt, such as a resource, is lost or unreadable
   */
  record Result(long resources, long lastBreak, boolean isDamaged) {
    static final long UNBROKEN = Long.MIN_VALUE;
  }

  /** One commit's change to a resource, and the row that it replaced or deleted, if any. */
  private record Step(long version, ChangeRecord change, @Nullable DigestCheckedRow pastRow) {}

  private StoreVerifier(
      RowReader rows,
      VerificationListener findings,
      DerivedEntryChecker derived,
      SortedCommitChanges commitChanges) {
    this.rows = rows;
    this.findings = findings;
    this.derived = derived;
    this.commitChanges = commitChanges;
    this.past = new RowCursor(rows, Table.PAST, findings, this::reportDamage);
    this.present = new RowCursor(rows, Table.RESOURCE, findings, this::reportDamage);
  }

  static Result run(IndexCatalog catalog, VerificationListener findings) {
    RowReader rows = catalog.rows();
    if (DecodeFailureCatcher.attempt(() -> List.of(rows.counters(), catalog.all())).isEmpty()) {
      findings.report(FindingKind.DAMAGED, "Its version or its list of indexes is unreadable.");
      return new Result(0, Result.UNBROKEN, true);
    }
    try (DerivedEntryChecker derived = new DerivedEntryChecker(catalog, findings);
        SortedCommitChanges commitChanges = new SortedCommitChanges(rows, findings)) {
      return new StoreVerifier(rows, findings, derived, commitChanges).run();
    }
  }

  private Result run() {
    commitChanges.read(this::reportHistoryBreak);
    for (Optional<ResourceKey> key = nextResource(); key.isPresent(); key = nextResource()) {
      checkResource(key.get());
    }
    if (!isDamaged) { // or a damaged resource's entries would seem to belong to no row
      derived.compareWithStored();
    }
    return new Result(resources, lastBreak, isDamaged);
  }

  private Optional<ResourceKey> nextResource() {
    return Stream.of(commitChanges.resource(), past.resource(), present.resource())
        .flatMap(Optional::stream)
        .min(ResourceKeys.ORDER);
  }

  private void checkResource(ResourceKey key) {
    Step previous = null;
    boolean isChainIntact = true;
    long breaksBefore = breaks;
    for (OptionalLong next = nextVersion(key); next.isPresent(); next = nextVersion(key)) {
      long version = next.getAsLong();
      Step step = takeStep(key, version);
      if (step != null && isChainIntact) {
        checkSuccessor(key, previous, step.pastRow(), version);
      }
      previous = step;
      isChainIntact = step != null;
    }
    DigestCheckedRow row = null;
    if (present.isAt(key)) {
      resources++;
      row = DigestCheckedRow.of(rows, key, present.take()).orElse(null);
      if (row == null) {
        reportDamage(key + " is unreadable, or does not match its digest.");
        return;
      } else if (row.version() < 1 || row.version() > commitChanges.newestVersion()) {
        reportDamage("%s has version %s, which the store never had.".formatted(key, row.version()));
        return;
      }
      derived.expectForPresent(row);
    } else if (previous != null
        && previous.change().effect() != Effect.DELETED
        && breaks == breaksBefore) {
      // After a break in the history, the change list is more likely wrong than the resource lost:
      // release 0.2.0 could list a deletion as a creation.
      reportDamage(
          "%s is lost. Version %s wrote it, and no commit has deleted it."
              .formatted(key, previous.version()));
      return;
    }
    if (isChainIntact) {
      checkSuccessor(key, previous, row, Result.UNBROKEN);
    }
  }

  /** Returns the resource's next version in either the commits' changes or the past rows. */
  private OptionalLong nextVersion(ResourceKey key) {
    return LongStream.concat(commitChanges.versionFor(key).stream(), past.versionFor(key).stream())
        .min();
  }

  /** Takes a version's change and past row. If they disagree, reports that and returns null. */
  private @Nullable Step takeStep(ResourceKey key, long version) {
    ChangeRecord change =
        commitChanges.versionFor(key).equals(OptionalLong.of(version))
            ? commitChanges.take()
            : null;
    byte[] stored = past.versionFor(key).equals(OptionalLong.of(version)) ? past.take() : null;
    DigestCheckedRow pastRow =
        stored == null ? null : DigestCheckedRow.of(rows, key, stored).orElse(null);
    if (pastRow != null) {
      derived.allowForPast(pastRow);
    }
    if (change == null) {
      reportHistoryBreak(version, "%s has a past row that no commit lists.".formatted(key));
    } else if (stored != null && pastRow == null) {
      reportHistoryBreak(version, "The earlier value of %s is damaged.".formatted(key));
    } else if ((change.effect() == Effect.CREATED) != (pastRow == null)) {
      reportHistoryBreak(
          version, "The commit and the past rows disagree on whether %s existed.".formatted(key));
    } else {
      return new Step(version, change, pastRow);
    }
    return null;
  }

  /**
   * Checks that a row is the one that the resource's previous change wrote.
   *
   * @param row the row that followed that change, or null if the resource did not exist
   * @param until the version that replaced or deleted the row, or {@link Result#UNBROKEN} if none
   */
  private void checkSuccessor(
      ResourceKey key, @Nullable Step previous, @Nullable DigestCheckedRow row, long until) {
    long rowVersion = row == null ? Result.UNBROKEN : row.version();
    if (previous == null) {
      if (rowVersion > rows.counters().oldestVersion()) {
        reportHistoryBreak(
            Math.max(rowVersion, until),
            "No commit lists version %s of %s.".formatted(rowVersion, key));
      }
      return;
    }
    boolean wasDeleted = previous.change().effect() == Effect.DELETED;
    long latest = Math.max(previous.version(), Math.max(rowVersion, until));
    DigestCheckedRow pastRow = previous.pastRow();
    if (rowVersion != (wasDeleted ? Result.UNBROKEN : previous.version())) {
      reportHistoryBreak(
          latest,
          "Version %s %s %s, but the next row of it %s."
              .formatted(
                  previous.version(),
                  wasDeleted ? "deleted" : "wrote",
                  key,
                  row == null ? "is missing" : "has version " + rowVersion));
    } else if (pastRow != null && previous.version() > rows.counters().oldestVersion()) {
      List<ResourceKey> kept = row == null ? List.of() : row.refs();
      if (!previous.change().dropsLinks() && !new HashSet<>(kept).containsAll(pastRow.refs())) {
        reportHistoryBreak(
            previous.version(), "The commit hides that %s lost a reference.".formatted(key));
      }
      derived.expectRemovals(pastRow, row, previous.change().dropsLinks(), previous.version());
    }
  }

  private void reportHistoryBreak(long version, String detail) {
    breaks++;
    // Cap the version: it may be corrupt, and a repair would raise the store's version to it.
    lastBreak = Math.max(lastBreak, Math.min(version, commitChanges.newestVersion()));
    findings.report(
        FindingKind.HISTORY, "It is broken at version %s. %s".formatted(version, detail));
  }

  private void reportDamage(String detail) {
    isDamaged = true;
    findings.report(FindingKind.DAMAGED, detail);
  }
}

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
 * Checks one store, by following each resource through the history that is kept.
 *
 * <p>Three sorted lists are merged by resource: the changes that the commits list, the past rows,
 * and the present rows. Say that commits 5 and 9 have updated {@code user/ada}. Then each must have
 * left a past row, the one that 9 ended must have version 5, and the present row must have version
 * 9. Where such a chain is broken, reads before the later version may be wrong.
 *
 * <p>Each row that is passed tells {@link DerivedEntries} what must be stored because of it.
 */
final class StoreVerifier {
  private final RowReader rows;
  private final FindingCollector findings;
  private final DerivedEntries derived;
  private final SortedCommitChanges listed;
  private final RowCursor past;
  private final RowCursor present;
  private long resources;
  private long breaks;
  private long lastBreak = Result.UNBROKEN;
  private boolean isDamaged;

  /**
   * What the check has learnt of the whole store.
   *
   * @param lastBreak the latest version up to which the history is wrong
   * @param isDamaged whether something that nothing else can be rebuilt without is unreadable
   */
  record Result(long resources, long lastBreak, boolean isDamaged) {
    static final long UNBROKEN = Long.MIN_VALUE;
  }

  /** One commit's change of a resource, and the row that this ended, if there was one. */
  private record Step(long version, ChangeRecord change, @Nullable VerifiedRow ended) {}

  private StoreVerifier(
      RowReader rows,
      FindingCollector findings,
      DerivedEntries derived,
      SortedCommitChanges listed) {
    this.rows = rows;
    this.findings = findings;
    this.derived = derived;
    this.listed = listed;
    this.past = new RowCursor(rows, Table.PAST, findings, this::damage);
    this.present = new RowCursor(rows, Table.RESOURCE, findings, this::damage);
  }

  static Result run(IndexCatalog catalog, FindingCollector findings) {
    RowReader rows = catalog.rows();
    if (DecodeFailures.attempt(() -> List.of(rows.state(), catalog.all())).isEmpty()) {
      findings.report(FindingKind.DAMAGED, "Its version or its list of indexes is unreadable.");
      return new Result(0, Result.UNBROKEN, true);
    }
    try (DerivedEntries derived = new DerivedEntries(catalog, findings);
        SortedCommitChanges listed = new SortedCommitChanges(rows, findings)) {
      return new StoreVerifier(rows, findings, derived, listed).run();
    }
  }

  private Result run() {
    listed.read(this::breakHistory);
    for (Optional<ResourceKey> key = nextResource(); key.isPresent(); key = nextResource()) {
      follow(key.get());
    }
    if (!isDamaged) { // or the entries of a damaged resource would be reported as surplus
      derived.compareWithStored();
    }
    return new Result(resources, lastBreak, isDamaged);
  }

  private Optional<ResourceKey> nextResource() {
    return Stream.of(listed.resource(), past.resource(), present.resource())
        .flatMap(Optional::stream)
        .min(ResourceKeys.ORDER);
  }

  private void follow(ResourceKey key) {
    Step previous = null;
    boolean isChainIntact = true;
    long breaksBefore = breaks;
    for (OptionalLong next = nextVersion(key); next.isPresent(); next = nextVersion(key)) {
      long version = next.getAsLong();
      Step step = takeStep(key, version);
      if (step != null && isChainIntact) {
        join(key, previous, step.ended(), version);
      }
      previous = step;
      isChainIntact = step != null;
    }
    VerifiedRow row = null;
    if (present.isAt(key)) {
      resources++;
      row = VerifiedRow.of(rows, key, present.take()).orElse(null);
      if (row == null) {
        damage(key + " is unreadable, or does not match its digest.");
        return;
      } else if (row.version() < 1 || row.version() > listed.newestVersion()) {
        damage("%s has version %s, which the store never had.".formatted(key, row.version()));
        return;
      }
      derived.expectForPresent(row);
    } else if (previous != null
        && previous.change().effect() != Effect.DELETED
        && breaks == breaksBefore) {
      // After a break it is the list that is in doubt: 0.2.0 could list a deletion as a creation.
      damage(
          "%s is lost. Version %s wrote it, and no commit has deleted it."
              .formatted(key, previous.version()));
      return;
    }
    if (isChainIntact) {
      join(key, previous, row, Result.UNBROKEN);
    }
  }

  /** Returns the next version that the commits or the past rows know of for the resource. */
  private OptionalLong nextVersion(ResourceKey key) {
    return LongStream.concat(listed.versionFor(key).stream(), past.versionFor(key).stream()).min();
  }

  /** Returns null if the commit and the past row do not fit each other. */
  private @Nullable Step takeStep(ResourceKey key, long version) {
    ChangeRecord change =
        listed.versionFor(key).equals(OptionalLong.of(version)) ? listed.take() : null;
    byte[] stored = past.versionFor(key).equals(OptionalLong.of(version)) ? past.take() : null;
    VerifiedRow ended = stored == null ? null : VerifiedRow.of(rows, key, stored).orElse(null);
    if (ended != null) {
      derived.allowForPast(ended);
    }
    if (change == null) {
      breakHistory(version, "%s has a past row that no commit lists.".formatted(key));
    } else if (stored != null && ended == null) {
      breakHistory(version, "The earlier value of %s is damaged.".formatted(key));
    } else if ((change.effect() == Effect.CREATED) != (ended == null)) {
      breakHistory(
          version, "The commit and the past rows disagree on whether %s existed.".formatted(key));
    } else {
      return new Step(version, change, ended);
    }
    return null;
  }

  /**
   * Checks that a row is the one that the previous step left.
   *
   * @param held null if the resource did not exist
   * @param until the version that ended the row, if one has
   */
  private void join(
      ResourceKey key, @Nullable Step previous, @Nullable VerifiedRow held, long until) {
    long heldVersion = held == null ? Result.UNBROKEN : held.version();
    if (previous == null) {
      if (heldVersion > rows.state().oldestVersion()) {
        breakHistory(
            Math.max(heldVersion, until),
            "No commit lists version %s of %s.".formatted(heldVersion, key));
      }
      return;
    }
    boolean wasDeleted = previous.change().effect() == Effect.DELETED;
    long latest = Math.max(previous.version(), Math.max(heldVersion, until));
    VerifiedRow ended = previous.ended();
    if (heldVersion != (wasDeleted ? Result.UNBROKEN : previous.version())) {
      breakHistory(
          latest,
          "Version %s %s %s, but the next row of it %s."
              .formatted(
                  previous.version(),
                  wasDeleted ? "deleted" : "wrote",
                  key,
                  held == null ? "is missing" : "has version " + heldVersion));
    } else if (ended != null && previous.version() > rows.state().oldestVersion()) {
      List<ResourceKey> kept = held == null ? List.of() : held.refs();
      if (!previous.change().dropsLinks() && !new HashSet<>(kept).containsAll(ended.refs())) {
        breakHistory(
            previous.version(), "The commit hides that %s lost a reference.".formatted(key));
      }
      derived.expectRemovals(ended, held, previous.change().dropsLinks(), previous.version());
    }
  }

  private void breakHistory(long version, String detail) {
    breaks++;
    // The version may itself be damaged, and a repair must not raise the store's to it.
    lastBreak = Math.max(lastBreak, Math.min(version, listed.newestVersion()));
    findings.report(
        FindingKind.HISTORY, "It is broken at version %s. %s".formatted(version, detail));
  }

  private void damage(String detail) {
    isDamaged = true;
    findings.report(FindingKind.DAMAGED, detail);
  }
}

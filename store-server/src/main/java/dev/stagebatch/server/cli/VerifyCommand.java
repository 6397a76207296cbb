package dev.stagebatch.server.cli;

import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.server.cli.terminal.CountingProgressBar;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.ProgressBarFactory;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.verify.DatabaseVerifier;
import dev.stagebatch.store.verify.Finding;
import dev.stagebatch.store.verify.FindingKind;
import dev.stagebatch.store.verify.StoreRepair;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Implements {@code stagebatch verify}, which checks a database and can repair it. */
@Command(
    name = "verify",
    description = "Checks a database for damage, and exits with 1 if it has any.",
    footer = {
      "%nExample: stagebatch verify rocksdb:data",
      "Each store's values must match their digests, and its links, indexes, unique",
      "keys and history must agree with them. A server may be running on the database.",
      "A password for PostgreSQL can come from STAGEBATCH_DB_PASSWORD."
    })
@SuppressWarnings("NullAway.Init") // picocli fills the fields
final class VerifyCommand implements Callable<Integer> {
  /** How many findings of one kind are printed for a store. The rest are counted. */
  private static final int MAX_PRINTED = 10;

  private final ProcessContext process;

  @Parameters(
      paramLabel = "DATABASE",
      description = "A SQLite file, rocksdb:DIRECTORY or a jdbc:postgresql: URL.")
  String database;

  @Option(
      names = "--repair",
      description =
          "Rebuilds the indexes, including those of references, lists duplicates, and deletes the history up to the last damaged commit. It changes no resource. Stop the server first.")
  boolean repair;

  /** The findings of one pass over all stores. */
  private static final class Tally {
    final Set<String> repairableStores = new LinkedHashSet<>();
    final Set<String> damagedStores = new LinkedHashSet<>();
    final Set<FindingKind> kinds = EnumSet.noneOf(FindingKind.class);
    long stores;
    long resources;
    long findings;
  }

  VerifyCommand(ProcessContext process) {
    this.process = process;
  }

  @Override
  public Integer call() {
    String password = new EnvironmentDefaults(process.environment()).get(ServeCommand.DB_PASSWORD);
    try (Storage storage =
        repair
            ? DatabaseOpener.openToRepair(database, password)
            : DatabaseOpener.openToRead(database, password)) {
      if (!areFilesIntact(storage)) {
        return ExitCodes.REJECTED;
      }
      Tally tally = storage.read(this::verify);
      if (repair) {
        tally.damagedStores.forEach(
            store ->
                process
                    .err()
                    .printf(
                        "Store %s is left as it is, because it is damaged.%n",
                        SafeText.printable(store)));
      }
      if (repair && !tally.repairableStores.isEmpty()) {
        tally.repairableStores.forEach(store -> repair(storage, store));
        if (tally.kinds.contains(FindingKind.DUPLICATE)) {
          process
              .err()
              .println("Duplicates stay until you change them. \"stagebatch indexes\" lists them.");
        }
        process.err().println("Verifying again.");
        tally = storage.read(this::verify);
      }
      advise(tally);
      return tally.findings == 0 ? ExitCodes.DONE : ExitCodes.REJECTED;
    } catch (ProblemException | UncheckedSqlException e) {
      throw new IllegalStateException(
          "The database could not be read, so it is not verified. If its files are damaged, restore a backup. "
              + Objects.requireNonNullElse(e.getCause(), e).getMessage(),
          e);
    }
  }

  /** Checks the database's files, and returns whether they are intact. Prints any damage. */
  private boolean areFilesIntact(Storage storage) {
    long[] faults = {0};
    try (CountingProgressBar progress =
        new CountingProgressBar(process, "Reading", () -> ProgressBarFactory.UNKNOWN)) {
      DatabaseVerifier.verifyFiles(
          storage,
          finding -> {
            if (++faults[0] <= MAX_PRINTED) {
              progress.printAbove(
                  () -> process.print("damaged: " + SafeText.printable(finding) + "\n"));
            }
          },
          progress::step);
    }
    if (faults[0] > 0) {
      process
          .err()
          .printf(
              "The database's files have %s, so no store is verified or repaired. Restore a backup. Without one, see \"Damage\" in the manual's page on databases.%n",
              SafeText.count(faults[0], "fault"));
    }
    return faults[0] == 0;
  }

  private Tally verify(Snapshot snapshot) {
    DatabaseVerifier verifier = new DatabaseVerifier(snapshot, Thresholds.DEFAULT);
    Tally tally = new Tally();
    try (CountingProgressBar progress =
        new CountingProgressBar(process, "Verifying", verifier::countEntries)) {
      verifier.stores().forEach(store -> verify(verifier, store, tally, progress));
    }
    process
        .err()
        .printf(
            "Verified %s with %s: %s.%n",
            SafeText.count(tally.stores, "store"),
            SafeText.count(tally.resources, "resource"),
            tally.findings == 0 ? "all is sound" : SafeText.count(tally.findings, "fault"));
    return tally;
  }

  private void verify(
      DatabaseVerifier verifier, String store, Tally tally, CountingProgressBar progress) {
    Map<FindingKind, Long> counts = new EnumMap<>(FindingKind.class);
    Consumer<Finding> listener =
        finding -> {
          if (counts.merge(finding.kind(), 1L, Long::sum) <= MAX_PRINTED) {
            progress.printAbove(() -> print(finding));
          }
        };
    tally.resources += verifier.verify(store, listener, progress::step);
    tally.stores++;
    counts.forEach(
        (kind, count) -> {
          if (count > MAX_PRINTED) {
            String more =
                String.format(Locale.ROOT, "And %,d more of this kind.", count - MAX_PRINTED);
            progress.printAbove(() -> print(new Finding(store, kind, more)));
          }
          tally.findings += count;
          tally.kinds.add(kind);
        });
    if (counts.containsKey(FindingKind.DAMAGED)) {
      tally.damagedStores.add(store);
    } else if (counts.keySet().stream().anyMatch(FindingKind::isRepairable)) {
      tally.repairableStores.add(store);
    }
  }

  private void repair(Storage storage, String store) {
    StoreRepair.Summary done;
    try (CountingProgressBar progress =
        new CountingProgressBar(process, "Repairing", () -> ProgressBarFactory.UNKNOWN)) {
      done =
          StoreRepair.run(storage, store, Thresholds.DEFAULT, progress::step)
              .orElseThrow(
                  () ->
                      new IllegalStateException(
                          "A store was damaged after it was verified. Run this again."));
    }

    process
        .err()
        .printf(
            "Repaired store %s, and changed %s.%n",
            SafeText.printable(store), SafeText.count(done.corrections(), "internal record"));
    done.historyBeginsAfter()
        .ifPresent(
            version ->
                process
                    .err()
                    .printf(
                        "Its history now begins after version %s. A follower that is behind that must start afresh.%n",
                        version));
  }

  private void advise(Tally tally) {
    if (!tally.damagedStores.isEmpty()) {
      process.err().println("A repair cannot bring back what is damaged. Restore a backup.");
    }
    if (!repair && !tally.repairableStores.isEmpty()) {
      process.err().println("Stop the server, take a copy, and run this again with --repair.");
    }
    if (tally.kinds.contains(FindingKind.DANGLING_REFERENCE)) {
      process
          .err()
          .println(
              "A repair leaves dangling references. Write the missing resources, or change those that refer to them.");
    }
  }

  private void print(Finding finding) {
    process.print(SafeText.printable(finding.toString()) + "\n");
  }
}

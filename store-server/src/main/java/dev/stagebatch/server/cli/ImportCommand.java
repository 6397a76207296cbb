package dev.stagebatch.server.cli;

import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.files.BadFileException;
import dev.stagebatch.server.cli.files.OperationPrefetcher;
import dev.stagebatch.server.cli.records.ImportFile;
import dev.stagebatch.server.cli.records.ImportReader;
import dev.stagebatch.server.cli.records.RecordOptions;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.OutcomeMessages;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.ProgressBarFactory;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Implements {@code stagebatch import}, which applies the content of files as one batch. */
@Command(
    name = "import",
    description = "Applies files of records or operations as one batch.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch import customer.csv order.csv --key id \\",
      "           --ref order:customer_id=customer --number order:total",
      RemoteStoreCommand.TOKEN
    })
final class ImportCommand extends BatchApplyingCommand {

  @Parameters(
      paramLabel = "FILE",
      arity = "1..*",
      description =
          "JSON Lines or a JSON array; with --key also CSV or TSV. Plain or gzipped; - for standard input.")
  private List<File> files = new ArrayList<>();

  @Mixin private RecordOptions records = new RecordOptions();

  @Option(
      names = "--id",
      paramLabel = "BATCH_ID",
      description = "With the same id, an interrupted import resumes, and applies at most once.")
  private @Nullable String batchId;

  ImportCommand(ProcessContext process, RequestSizeLimit requestSize) {
    super(process, requestSize);
  }

  @Override
  int run(StoreClient client) {
    Store store = client.store();
    BatchUploader upload = upload(store, batchId);
    try (ImportReader reader =
        new ImportReader(
            files.stream().map(file -> new ImportFile(file.getPath())).toList(),
            records,
            this::open)) {
      add(upload, reader);
      boolean isRepeat =
          !dryRun
              && batchId != null
              && store
                  .batches()
                  .status(batchId, Duration.ZERO)
                  .filter(Status::isFinished)
                  .isPresent();
      return conclude(upload.finish(), reader, isRepeat);
    } catch (OutcomeUnknownException e) {
      return say(
          ExitCodes.NO_ANSWER,
          OutcomeMessages.unknown(
              e,
              "Run the import again with --id "
                  + e.batchId()
                  + " to find out. It applies at most once."));
    } catch (StoreUnavailableException e) {
      return say(
          ExitCodes.NO_ANSWER,
          e.getMessage()
              + (dryRun
                  ? ""
                  : "\nRun the import again with --id " + upload.batchId() + " to resume it."));
    } catch (StoreException | IllegalArgumentException e) {
      upload.abandon();
      throw e;
    }
  }

  private void add(BatchUploader upload, ImportReader reader) {
    OperationPrefetcher prefetcher = new OperationPrefetcher(reader::next, requestSize);
    for (List<Op> chunk = prefetcher.next(); !chunk.isEmpty(); chunk = prefetcher.next()) {
      chunk.forEach(upload::add);
    }
    if (upload.resumedAt() > 0) {
      process
          .err()
          .println("Resumed after " + SafeText.count(upload.resumedAt(), "operation") + ".");
    }
    if (process.terminal()) {
      process.err().println("Waiting for the store to finish batch " + upload.batchId() + ".");
    }
  }

  private InputStream open(ImportFile file) {
    try {
      // Files.newInputStream would seek, which a named pipe does not allow.
      InputStream input = file.isStandardInput() ? process.in() : new FileInputStream(file.path());
      long size = file.isStandardInput() ? 0 : new File(file.path()).length();
      return process.terminal() ? ProgressBarFactory.of(input, size, process.err()) : input;
    } catch (IOException e) {
      // The JDK's message has the form "name (reason)". Keep only the reason.
      String why = String.valueOf(e.getMessage()).replaceFirst("(?s).* \\((.*)\\)", "$1");
      throw new BadFileException("it cannot be opened: " + why + ".", e);
    }
  }

  private int conclude(Status status, ImportReader reader, boolean isRepeat) {
    String repeat =
        isRepeat
            ? "Batch %s had ended before, so this only repeated its outcome, and wrote nothing. To import anew, give another --id.%n"
                .formatted(status.batchId())
            : "";
    if (status.outcome() instanceof Outcome.Violated violated) {
      Map<Long, String> locations =
          reader.locationsOf(
              violated.violations().stream().map(Violation::index).collect(Collectors.toSet()));
      return say(
          ExitCodes.REJECTED,
          repeat
              + OutcomeMessages.rejected("import", violated, index -> locations.get(index) + ": ")
              + reader.nullHint().map(hint -> "\n" + hint).orElse(""));
    }
    // applied() throws for a discarded batch. Call it before the check for empty input, because a
    // discarded batch may report zero operations whatever the input holds.
    String effects = OutcomeMessages.effects(status.applied());
    if (status.fingerprint().count() == 0) {
      process.err().println("The input holds no operations. If it should, check what produced it.");
    }
    String counts =
        SafeText.count(status.fingerprint().count(), "operation")
            + " as one batch: "
            + effects
            + ".";
    String summary =
        dryRun
            ? "Would import " + counts + " Nothing was changed."
            : "Imported " + counts + OutcomeMessages.receipt(status);
    return report(
        repeat
            + Stream.concat(Stream.of(summary), reader.summaryLines().stream())
                .collect(Collectors.joining(System.lineSeparator())));
  }
}

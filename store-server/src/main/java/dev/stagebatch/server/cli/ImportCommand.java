package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.internal.staging.Upload;
import dev.stagebatch.internal.text.Texts;
import dev.stagebatch.server.files.BadFileException;
import dev.stagebatch.server.files.LineIndex;
import dev.stagebatch.server.files.OperationReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stagebatch import}. */
@Command(
    name = "import",
    description = "Applies a file of operations as one batch: all of it, or nothing.",
    footer = "A token is read from STAGEBATCH_TOKEN.")
public final class ImportCommand implements Callable<Integer> {
  private static final String STANDARD_INPUT = "-";

  private final Shell shell;
  private final RequestSize requestSize;

  @Parameters(
      paramLabel = "FILE",
      description = "JSON Lines or a JSON array, plain or gzipped; - for standard input.")
  private String file = STANDARD_INPUT;

  @Option(
      names = "--id",
      paramLabel = "BATCH_ID",
      description = "With the same id, an interrupted import resumes, and applies at most once.")
  private @Nullable String batchId;

  @Option(names = "--dry-run", description = "Print the same report, but change nothing.")
  private boolean dryRun;

  @Mixin private StoreOptions options = new StoreOptions();

  /** Creates the command for this process. */
  public ImportCommand() {
    this(Shell.ofProcess(), RequestSize.DEFAULT);
  }

  ImportCommand(Shell shell, RequestSize requestSize) {
    this.shell = shell;
    this.requestSize = requestSize;
  }

  @Override
  public Integer call() {
    try (StoreClient client = options.connect(shell);
        LineIndex lines = new LineIndex()) {
      return run(
          dryRun
              ? Upload.dryRun(client.store(), requestSize)
              : Upload.commit(client.store(), requestSize, batchId),
          lines);
    } catch (IllegalArgumentException | IOException e) {
      return fail(Exit.BAD_USAGE_OR_FILE, String.valueOf(e.getMessage()));
    }
  }

  private int run(Upload upload, LineIndex lines) throws IOException {
    try {
      add(upload, lines);
      return conclude(upload.finish(), lines);
    } catch (OutcomeUnknownException e) {
      return fail(Exit.NO_ANSWER, ImportReport.unknown(e));
    } catch (StoreUnavailableException e) {
      return fail(Exit.NO_ANSWER, ImportReport.unavailable(e, dryRun ? null : upload.batchId()));
    } catch (BadFileException e) {
      upload.abandon();
      String name = file.equals(STANDARD_INPUT) ? "standard input" : Texts.printable(file);
      return fail(
          Exit.BAD_USAGE_OR_FILE, "Nothing was imported from " + name + ": " + e.getMessage());
    } catch (StoreException | IllegalArgumentException e) {
      upload.abandon();
      return fail(Exit.of(e), String.valueOf(e.getMessage()));
    }
  }

  private void add(Upload upload, LineIndex lines) throws IOException {
    try (InputStream input = open()) {
      ReadAhead chunks = new ReadAhead(new OperationReader(input), requestSize);
      for (var chunk = chunks.next(); !chunk.isEmpty(); chunk = chunks.next()) {
        for (ReadAhead.Numbered each : chunk) {
          lines.add(each.line());
          upload.add(each.operation());
        }
      }
    }
    if (upload.resumedAt() > 0) {
      shell.err().println("Resumed after " + Texts.count(upload.resumedAt(), "operation") + ".");
    }
    if (shell.terminal()) {
      shell.err().println("Waiting for the store to finish batch " + upload.batchId() + ".");
    }
  }

  private InputStream open() {
    boolean piped = file.equals(STANDARD_INPUT);
    try {
      // Files.newInputStream would seek, which a named pipe does not allow.
      InputStream input = piped ? shell.in() : new FileInputStream(file);
      long size = piped ? 0 : new File(file).length();
      return shell.terminal() ? Progress.of(input, size, shell.err()) : input;
    } catch (IOException e) {
      // The JDK words it as "name (reason)".
      String why = String.valueOf(e.getMessage()).replaceFirst("(?s).* \\((.*)\\)", "$1");
      throw new BadFileException("it cannot be opened: " + why + ".", e);
    }
  }

  private int conclude(Status status, LineIndex lines) throws IOException {
    if (status.outcome() instanceof Outcome.Violated violated) {
      return fail(Exit.REJECTED, ImportReport.rejected(violated, lines));
    }
    // First, since a discarded id may have an empty fingerprint whatever the input holds.
    Outcome.Applied applied = status.applied();
    if (status.fingerprint().count() == 0) {
      shell.err().println("The input holds no operations. If it should, check what produced it.");
    }
    // A PrintStream hides a failure to write, which must not make an applied batch look failed.
    new PrintStream(shell.out(), true, UTF_8)
        .println(ImportReport.applied(applied, status.fingerprint().count(), dryRun));
    return Exit.DONE;
  }

  private int fail(int exitCode, String message) {
    shell.err().println(message);
    return exitCode;
  }
}

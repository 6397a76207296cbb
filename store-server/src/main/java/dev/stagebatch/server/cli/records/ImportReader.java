package dev.stagebatch.server.cli.records;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.server.cli.files.BadFileException;
import dev.stagebatch.server.cli.files.DecodingReader;
import dev.stagebatch.server.cli.files.OperationLineIndex;
import dev.stagebatch.server.cli.files.OperationReader;
import dev.stagebatch.server.cli.files.OperationSource;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads the files of one import, one after another, in bounded memory. */
public final class ImportReader implements AutoCloseable {
  private static final Thresholds SORT_MEMORY =
      Thresholds.DEFAULT.with(Threshold.SORT_MEMORY_BYTES, 16L * Limits.MIB);

  private final Deque<ImportFile> files;
  private final Function<ImportFile, InputStream> opener;
  private final @Nullable Charset charset;

  /** How to convert each file's records. Empty if the files hold operations instead of records. */
  private final Map<ImportFile, RecordMapping> mappings = new LinkedHashMap<>();

  private final ExternalSorter<Boolean> ids =
      new ExternalSorter<>(EntryOrder.BY_KEY, SpillFormat.FLAG, SORT_MEMORY);
  private final OperationLineIndex lines = new OperationLineIndex();
  private final ImportSummary summary;
  private @Nullable InputStream input;
  private @Nullable OperationSource source;
  private boolean isClosed;

  private long readFromFile;

  /** Supplies a hint for when the file's first operation cannot be read, or is its only one. */
  private Supplier<Optional<String>> advice = Optional::empty;

  /** Validates the options. Each file is opened only when reading reaches it. */
  public ImportReader(
      List<ImportFile> files, RecordOptions options, Function<ImportFile, InputStream> opener) {
    this.files = new ArrayDeque<>(files);
    this.opener = opener;
    this.charset = options.charset();
    this.summary = new ImportSummary(options);
    if (options.areForRecords()) {
      Function<ImportFile, String> type =
          file -> options.type == null ? file.type() : Limits.checkName("type name", options.type);
      Map<String, RecordMapping> byType =
          RecordMapping.of(options, files.stream().map(type).distinct().toList(), summary);
      files.forEach(file -> mappings.put(file, requireNonNull(byType.get(type.apply(file)))));
    }
  }

  /**
   * Returns the next operation, or null at the end. Before returning null, checks that the files
   * had the fields that the options name, and that the records' ids differ.
   */
  public @Nullable Op next() {
    while (!files.isEmpty()) {
      Op operation = nextOf(files.element());
      if (operation != null) {
        return operation;
      }
      files.remove();
      if (files.isEmpty()) {
        checkFieldsWereFound();
        checkIdsDiffer();
      }
    }
    return null;
  }

  /** Returns the file and line of each operation index. Call this only after reading has ended. */
  public Map<Long, String> locationsOf(Set<Long> indexes) {
    return lines.locationsOf(indexes);
  }

  public List<String> summaryLines() {
    return summary.toLines();
  }

  /** Returns a hint if some text looked like a missing value, which may explain a rejection. */
  public Optional<String> nullHint() {
    return summary.hints.nullHint();
  }

  /** Closes the reader. This is safe while another thread is still reading. */
  @Override
  public synchronized void close() {
    isClosed = true;
    ids.close();
    lines.close();
  }

  private @Nullable Op nextOf(ImportFile file) {
    try {
      OperationSource reading = source == null ? open(file) : source;
      Op operation = reading.next();
      if (operation == null && readFromFile == 1 && !mappings.isEmpty()) {
        advice.get().ifPresent(option -> summary.noteOnce("It has one record. " + option));
      }
      readFromFile = operation == null ? 0 : readFromFile + 1;
      source = operation == null ? null : reading;
      if (operation == null) {
        requireNonNull(input).close();
      } else {
        note(operation, reading.line());
      }
      return operation;
    } catch (IOException e) {
      throw failure(file, BadFileException.unreadable(e));
    } catch (IllegalArgumentException e) {
      throw failure(file, e);
    }
  }

  private OperationSource open(ImportFile file) throws IOException {
    lines.startFile(file.toString());
    summary.startFile(file.toString());
    advice = Optional::empty;
    input = opener.apply(file);
    DecodingReader text = DecodingReader.of(input, charset);
    RecordMapping mapping = mappings.get(file);
    String head = text.peek(mapping == null ? 1 : CsvHeader.SEARCHED_CHARS);
    if (mapping == null) {
      advice = () -> file.advice(head);
      return new OperationReader(text, Op::read);
    }
    if (mapping.key.isEmpty()) {
      summary.noteOnce(
          "The ids are row numbers, so another such import would replace these resources.");
    }
    if (file.isJson(head)) {
      advice = () -> ImportFile.adviceForRecords(head, mapping.options);
      return new OperationReader(
          text,
          in -> JsonRecordConverter.toWrite(in.value(), mapping),
          mapping.options.recordsPath);
    } else if (mapping.options.isFromMongoDb()) {
      throw new BadFileException("it is not JSON, which --from mongodb needs.");
    }
    return new CsvOperationReader(text, CsvHeader.find(head, mapping.key), mapping);
  }

  private synchronized void note(Op operation, int line) {
    if (isClosed) {
      throw new IllegalStateException("The import has ended.");
    }
    long index = lines.add(line);
    if (!mappings.isEmpty()) {
      ids.add(operation.key(), index, true);
      summary.count(operation);
    }
  }

  private void checkFieldsWereFound() {
    List<String> types =
        mappings.values().stream().map(mapping -> mapping.type).distinct().toList();
    mappings.values().stream()
        .filter(mapping -> summary.hasAny(mapping.type))
        .forEach(
            mapping ->
                mapping.fieldOptions.forEach(option -> option.checkWasFound(mapping.type, types)));
  }

  private synchronized void checkIdsDiffer() {
    SortEntry<Boolean> last = null;
    for (SortEntry<Boolean> each : ids) {
      if (last != null && last.key().equals(each.key())) {
        Map<Long, String> locations = lines.locationsOf(Set.of(last.index(), each.index()));
        throw new BadFileException(
            "Nothing was imported: %s and %s are both %s. Remove one, name more fields in --key, or use --row-numbers."
                .formatted(locations.get(last.index()), locations.get(each.index()), each.key()));
      }
      last = each;
    }
    ids.close();
  }

  private BadFileException failure(ImportFile file, IllegalArgumentException cause) {
    return new BadFileException(
        "Nothing was imported from "
            + file
            + ": "
            + cause.getMessage()
            + advice.get().filter(any -> readFromFile == 0).map(text -> "\n" + text).orElse(""),
        cause);
  }
}

package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.SafeText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Collects the counts and notes that tell the user how an import interpreted the files. */
final class ImportSummary {
  final ImportHints hints;
  private final Set<String> lines = new LinkedHashSet<>();
  private final Map<String, Long> types = new LinkedHashMap<>();
  private final Map<String, Long> references = new HashMap<>();
  private String file = "";
  private boolean hasShortRow;

  ImportSummary(RecordOptions options) {
    hints = new ImportHints(options);
  }

  void startFile(String name) {
    file = name;
    hasShortRow = false;
  }

  void noteOnce(String note) {
    lines.add(file + ": " + note);
  }

  void shortRow(int line) {
    if (!hasShortRow) {
      noteOnce(
          "Some rows have too few cells, first on line " + line + ". Their last fields are null.");
    }
    hasShortRow = true;
  }

  String file() {
    return file;
  }

  void count(Op write) {
    types.merge(write.key().type(), 1L, Long::sum);
    references.merge(
        write.key().type(), (long) write.content().orElseThrow().refs().size(), Long::sum);
  }

  boolean hasAny(String type) {
    return types.containsKey(type);
  }

  List<String> toLines() {
    List<String> all = new ArrayList<>();
    if (!types.isEmpty()) {
      all.add(
          types.entrySet().stream()
              .map(
                  type ->
                      String.format(
                          Locale.ROOT,
                          "%s %,d, with %s",
                          type.getKey(),
                          type.getValue(),
                          SafeText.count(references.getOrDefault(type.getKey(), 0L), "reference")))
              .collect(Collectors.joining("; ", "Records by type: ", ".")));
    }
    all.addAll(lines);
    all.addAll(hints.lines());
    return all;
  }
}

package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.SafeText;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of an import that say how to read its files. */
public final class RecordOptions {
  @Option(
      names = "--key",
      paramLabel = "[TYPE:]FIELD[,FIELD]",
      description =
          "The files hold plain records, and these fields, joined by /, are the id. You can give --key, --ref, --number and --boolean several times. Without TYPE: they apply to every file.")
  List<String> keys = new ArrayList<>();

  @Option(
      names = "--ref",
      paramLabel = "[TYPE:]FIELD=TARGET",
      description = "The field holds the id of a resource of the type TARGET.")
  List<String> refs = new ArrayList<>();

  @Option(
      names = "--number",
      paramLabel = "[TYPE:]FIELD",
      description = "The field's cells are numbers. By default a cell is text.")
  List<String> numbers = new ArrayList<>();

  @Option(
      names = "--boolean",
      paramLabel = "[TYPE:]FIELD",
      description = "The field's cells are true/false, t/f, yes/no or 1/0.")
  List<String> booleans = new ArrayList<>();

  @Option(
      names = "--type",
      paramLabel = "NAME",
      description = "The records' type. Default: the file's name without its extensions.")
  @Nullable String type;

  @Option(names = "--decimal-comma", description = "Numbers are written like 1.234,5.")
  boolean decimalComma;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description =
          "The encoding of files with no byte-order mark, such as windows-1252. Default: UTF-8.")
  @Nullable String encoding;

  boolean areForRecords() {
    if (keys.isEmpty()
        && (type != null
            || decimalComma
            || Stream.of(refs, numbers, booleans).anyMatch(each -> !each.isEmpty()))) {
      throw new IllegalArgumentException(
          "--type, --ref, --number, --boolean and --decimal-comma are for plain records. Add --key with the field that holds their id.");
    }
    return !keys.isEmpty();
  }

  @Nullable Charset charset() {
    try {
      return encoding == null ? null : Charset.forName(encoding);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The encoding %s is unknown. Common ones are windows-1252, ISO-8859-1, Shift_JIS and UTF-16LE."
              .formatted(SafeText.quoted(String.valueOf(encoding))),
          e);
    }
  }
}

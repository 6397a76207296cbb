package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.SafeText;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of an import that say how to read its files. */
public final class RecordOptions {
  @Option(
      names = "--key",
      paramLabel = "[TYPE:]FIELD[,FIELD]",
      description =
          "The files hold plain records, and these fields, joined by /, are the id. You can give each option that names a field several times. Without TYPE: it applies to every file.")
  List<String> keys = new ArrayList<>();

  @Option(
      names = "--row-numbers",
      description = "In place of --key, numbers each type's records from 1.")
  boolean rowNumbers;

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
      names = "--time",
      paramLabel = "[TYPE:]FIELD[=PATTERN]",
      description = "Stores the field as an ISO 8601 instant. A pattern is like d/M/yyyy.")
  List<String> times = new ArrayList<>();

  @Option(
      names = "--date",
      paramLabel = "[TYPE:]FIELD[=PATTERN]",
      description = "Stores the field as an ISO 8601 day.")
  List<String> dates = new ArrayList<>();

  @Option(
      names = "--zone",
      paramLabel = "ZONE",
      description = "The zone of times that have no offset, such as UTC or Europe/Paris.")
  @Nullable String zone;

  @Option(
      names = "--null",
      paramLabel = "TEXT",
      description = "This text stands for null. You can give it several times.")
  List<String> nulls = new ArrayList<>();

  @Option(names = "--camel-case", description = "Renames fields such as customer_id to customerId.")
  boolean camelCase;

  @Option(
      names = "--records",
      paramLabel = "PATH",
      description = "The records are in the JSON array at this path, such as data.")
  @Nullable String recordsPath;

  @Option(
      names = "--from",
      paramLabel = "mongodb",
      description = "Unwraps MongoDB's Extended JSON, and takes _id as the key and as id.")
  @Nullable String source;

  @Option(
      names = "--type",
      paramLabel = "NAME",
      description = "The records' type. Default: the file's name without its extensions.")
  @Nullable String type;

  @Option(names = "--decimal-comma", description = "Numbers are written like 1.234,5.")
  boolean decimalComma;

  @Option(names = "--decimal-point", description = "Numbers are written like 1,234.5.")
  boolean decimalPoint;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description =
          "The encoding of files with no byte-order mark, such as windows-1252. Default: UTF-8.")
  @Nullable String encoding;

  boolean areForRecords() {
    boolean hasIds = !keys.isEmpty() || rowNumbers || isFromMongoDb();
    if (!hasIds
        && (decimalComma
            || decimalPoint
            || camelCase
            || Stream.of(type, zone, recordsPath).anyMatch(Objects::nonNull)
            || Stream.of(refs, numbers, booleans, times, dates, nulls)
                .anyMatch(each -> !each.isEmpty()))) {
      throw new IllegalArgumentException(
          "Those options are for plain records. Add --key with the field that holds their id, or --row-numbers.");
    }
    return hasIds;
  }

  boolean isFromMongoDb() {
    if (source != null && !source.equalsIgnoreCase("mongodb")) {
      throw new IllegalArgumentException(
          "--from takes only mongodb, not " + SafeText.quoted(source) + ".");
    }
    return source != null;
  }

  CellParser.DecimalMark decimalMark() {
    if (decimalComma && decimalPoint) {
      throw new IllegalArgumentException("Give either --decimal-comma or --decimal-point.");
    }
    return decimalComma
        ? CellParser.DecimalMark.COMMA
        : decimalPoint ? CellParser.DecimalMark.POINT : CellParser.DecimalMark.NOT_GIVEN;
  }

  @Nullable ZoneId zone() {
    try {
      return zone == null ? null : ZoneId.of(zone);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          "The zone %s is unknown. Give UTC, a region such as Europe/Paris, or an offset such as +01:00."
              .formatted(SafeText.quoted(String.valueOf(zone))),
          e);
    }
  }

  /** Returns whether {@code --null} names the text. */
  boolean meansNull(String text) {
    return !nulls.isEmpty() && (nulls.contains(text) || nulls.contains(FieldOption.trim(text)));
  }

  /** Returns the name under which a column or a member is stored. */
  String storedName(String name) {
    return camelCase ? CamelCase.of(name) : name;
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

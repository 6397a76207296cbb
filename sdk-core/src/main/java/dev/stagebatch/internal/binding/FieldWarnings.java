package dev.stagebatch.internal.binding;

import static java.time.ZoneOffset.UTC;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.json.JsonOut;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds cases where the store would interpret a field differently from the Java class. Each warning
 * is the rest of a sentence whose start names the field.
 */
final class FieldWarnings {
  static final String RANGE_OVER_ENUM =
      "is an enum, so a range goes by the spelling of its constants. List the ones that you want, with in().";

  private static final Set<Class<?>> INSTANTS =
      Set.of(Instant.class, OffsetDateTime.class, ZonedDateTime.class, Date.class);
  private static final ZonedDateTime MIDNIGHT = ZonedDateTime.of(2001, 2, 3, 0, 0, 0, 0, UTC);

  /** Ascending times that common formats misorder as text, by the fraction, hour or month. */
  private static final List<ZonedDateTime> ASCENDING_TIMES =
      Stream.of(
              "1-31T09:00:00", "1-31T09:00:00.5", "1-31T13:00:00", "2-01T14:00:00", "4-01T15:00:00")
          .map(time -> ZonedDateTime.parse("2001-0" + time + "Z"))
          .toList();

  private final FieldPathResolver written;
  private final FieldDefinition field;
  private final List<String> warnings = new ArrayList<>();

  private FieldWarnings(FieldPathResolver written, FieldDefinition field) {
    this.written = written;
    this.field = field;
  }

  /** Returns the warnings for any use but an increment. {@code constants} is the Field's class. */
  static List<String> of(
      FieldPathResolver written, FieldDefinition field, Class<?> constants, FieldUse use) {
    FieldWarnings all = new FieldWarnings(written, field);
    all.checkAliases();
    IntStream.range(0, written.steps.size()).forEach(all::checkDefault);
    if (use == FieldUse.UNIQUE_KEY
        && (written.passesThroughList || written.values.stream().anyMatch(JsonShape::isInList))) {
      all.warnings.add(
          "lies in a list, and a unique key exempts every resource that has one there. Store each element as a resource of its own.");
    }
    for (JsonShape value : written.values) {
      if (field.kind().isText()) {
        all.checkSpelling(value, use);
      } else if (field.kind() == FieldKind.TIME && value.boxed() != constants) {
        all.checkTime(value, constants, use);
      }
    }
    return all.warnings;
  }

  private void checkAliases() {
    List<String> lacking = new ArrayList<>(written.pathsThatAreRead());
    if (lacking.removeAll(field.allPaths()) && !lacking.isEmpty()) {
      warnings.add(
          "misses the values that the class reads through an alias. Use a Field that has .formerly(%s)."
              .formatted(
                  SafeText.abbreviatedList(lacking.stream().map(SafeText::quoted).toList())));
    }
  }

  /**
   * Warns if the class does not write the path's member number {@code step} while that member has
   * its default value, so that queries miss it. Every member of the path is checked, because the
   * field may lie inside a parent's default value.
   */
  private void checkDefault(int step) {
    List<FieldPathResolver.PathStep> rest = written.steps.subList(step, written.steps.size());
    for (JacksonPropertyInfo property : rest.get(0).properties()) {
      Optional<String> left = property.defaultValue().filter(any -> property.leavesOutItsDefault());
      if (left.isPresent()) {
        String path =
            rest.stream().map(FieldPathResolver.PathStep::name).collect(Collectors.joining("."));
        String json = "{" + JsonOut.quoted(rest.get(0).name()) + ":" + left.get() + "}";
        byte[] orElse = field.orElse() == null ? null : field.kind().encode(field.orElse());
        if (new FieldDefinition(path, field.kind())
            .anyValue("", json, (value, isInArray) -> !Arrays.equals(value, orElse))) {
          warnings.add(
              "misses the values that have the default of '%s', which %s does not write. Use a Field that has that default in orElse(), or have the class always write it."
                  .formatted(rest.get(0).name(), property.owner.getRawClass().getName()));
        }
      }
    }
  }

  private void checkSpelling(JsonShape value, FieldUse use) {
    if (use.isRange() && value.boxed().isEnum()) {
      warnings.add(RANGE_OVER_ENUM);
    } else if ((use.isRange() || use == FieldUse.ORDER)
        && !(ascends(IntStream.of(2, 10, 100).mapToObj(value::number))
            && ascends(ASCENDING_TIMES.stream().map(value::time))
            && value.boxed() != OffsetDateTime.class
            && value.boxed() != ZonedDateTime.class)) {
      warnings.add(
          "is declared as text, so a range or an order goes by the spelling of its %s. Store a number or an ISO 8601 time, and give the Field that class."
              .formatted(value.boxed().getSimpleName()));
    }
  }

  private boolean ascends(Stream<Optional<String>> samples) {
    List<byte[]> encoded =
        samples
            .flatMap(Optional::stream)
            .map(field.kind()::encode)
            .filter(Objects::nonNull)
            .toList();
    return encoded.equals(encoded.stream().sorted(SortableBytes.ORDER).toList());
  }

  /**
   * Warns if stored times may compare wrongly with a query's constants. A constant is written in
   * the property's time format only if it has the property's class.
   */
  private void checkTime(JsonShape value, Class<?> constants, FieldUse use) {
    if (!INSTANTS.contains(value.boxed()) || !(use.isRange() || use == FieldUse.EQUALITY)) {
      return;
    }
    // Detects a zone shift. Mere truncation would never change midnight or make a time later.
    if (compareAsStored(value, MIDNIGHT) != 0
        || compareAsStored(value, MIDNIGHT.minusSeconds(1)) > 0) {
      warnings.add(
          "is written in a time zone with no offset, which the store takes for UTC. Add XXX to the pattern of its format, or write it in UTC.");
    } else if (constants == LocalDate.class
        && use != FieldUse.RANGE_BEFORE
        && !value.time(MIDNIGHT).equals(value.time(MIDNIGHT.plusHours(1)))) {
      warnings.add(
          "holds times of day, so a LocalDate stands for midnight in UTC alone. Use atLeast(day) and lessThan(the next day), or give the Field the class Instant.");
    }
  }

  private static int compareAsStored(JsonShape value, ZonedDateTime time) {
    byte[] exact = FieldKind.TIME.encode(JsonOut.quoted(time.toInstant().toString()));
    return value
        .time(time)
        .map(FieldKind.TIME::encode)
        .map(stored -> Arrays.compareUnsigned(stored, exact))
        .orElse(0);
  }
}

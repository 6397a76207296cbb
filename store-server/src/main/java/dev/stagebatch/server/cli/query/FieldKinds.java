package dev.stagebatch.server.cli.query;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.server.cli.remote.StoreAtVersion;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds out how a field compares: as an index on it says, or else as its stored values do. The
 * command line cannot tell, since {@code 01234} may be a number or a postal code.
 */
public final class FieldKinds {
  private static final int SAMPLED_RESOURCES = 1000;

  /** The kinds of JSON values. If a field holds several, a range or an order takes the first. */
  private static final List<FieldKind> STORED_KINDS =
      List.of(FieldKind.NUMBER, FieldKind.TEXT, FieldKind.BOOLEAN);

  private static final Pattern NUMBER_OR_DATE =
      Pattern.compile("[-\\p{Sc}]*\\d[-+\\d.,:/ TZ\\p{Sc}]*");

  private final StoreAtVersion store;
  private final String type;
  private final Consumer<String> notes;

  // A command asks about one field several times, and a sample may have to scan the whole type.
  private final Map<String, Optional<FieldDefinition>> indexedByPath = new HashMap<>();
  private final Map<String, List<StoredResource>> samplesByPath = new HashMap<>();

  public FieldKinds(StoreAtVersion store, String type, Consumer<String> notes) {
    this.store = store;
    this.type = type;
    this.notes = notes;
  }

  /**
   * Returns the field once for each kind of value that it is known to hold. The list is never
   * empty. A field that is neither indexed nor an id may have further kinds beyond the sample.
   */
  List<FieldDefinition> known(String path) {
    return declared(path).map(List::of).orElseGet(() -> fromValues(path, sample(path)));
  }

  /** Returns the field once for each kind that a comparison could find in it. */
  List<FieldDefinition> possible(String path) {
    return declared(path)
        .map(List::of)
        .orElseGet(
            () -> STORED_KINDS.stream().map(kind -> new FieldDefinition(path, kind)).toList());
  }

  /** Returns whether any resource has this text in the field, even beyond the sample. */
  boolean holdsText(String path, String text) {
    Filter isText =
        new FieldComparison(
            new FieldDefinition(path, FieldKind.TEXT),
            ComparisonOperator.IS,
            List.of(JsonOut.quoted(text)));
    return store.count(QuerySpec.of(type).and(isText), 1) > 0;
  }

  /** The store cannot tell an object from a missing value, so this reads all that seem missing. */
  void checkHoldsNoObjects(String path, Filter isMissing) {
    ResultColumn column = ResultColumn.at(path);
    if (store
        .query(QuerySpec.of(type).and(isMissing), Long.MAX_VALUE)
        .map(each -> column.json().apply(ResultColumn.Row.of(each)))
        .anyMatch(json -> json.startsWith("{") || json.startsWith("[{"))) {
      throw new IllegalArgumentException(
          SafeText.quoted(path)
              + " holds objects, which cannot be compared with null. Name a field inside them.");
    }
  }

  /** Notes that a bare day stands for one instant, if the field has times of day. */
  void noteIfTimesOfDay(String path) {
    if (textsOf(path, sample(path)).anyMatch(text -> text.contains("T") && isTime(text))) {
      notes.accept(
          SafeText.quoted(path)
              + " holds times, so a day stands for its midnight in UTC. For a whole day, use >= and <.");
    }
  }

  /** Returns the one field by which a range or an order goes, and notes where that may surprise. */
  FieldDefinition forOrder(String path) {
    Optional<FieldDefinition> indexed = declared(path);
    if (indexed.isPresent()) {
      return indexed.get();
    }
    List<StoredResource> sample = sample(path);
    List<FieldDefinition> fields = fromValues(path, sample);
    FieldDefinition first = fields.get(0);
    if (fields.size() > 1) {
      notes.accept(
          "%s holds several kinds of values. All but those of the kind %s count as missing."
              .formatted(SafeText.quoted(path), first.kind()));
    } else if (first.kind() == FieldKind.TEXT
        && textsOf(path, sample).anyMatch(text -> NUMBER_OR_DATE.matcher(text).matches())) {
      notes.accept(
          SafeText.quoted(path)
              + " holds numbers or dates as plain text, so it goes by spelling: 10 comes before 9.");
    }
    return first;
  }

  /** Parses {@code FIELD}, {@code FIELD:asc} or {@code FIELD:desc}. */
  public SortKey order(String text) {
    String path = text.replaceFirst("(?i):(asc|desc)$", "");
    return new SortKey(
        forOrder(path.strip()), text.substring(path.length()).equalsIgnoreCase(":desc"));
  }

  private Optional<FieldDefinition> declared(String path) {
    return path.equals(ResultColumn.RESOURCE_ID)
        ? Optional.of(FieldDefinition.ID)
        : indexedByPath.computeIfAbsent(path, this::findInIndexes);
  }

  private Optional<FieldDefinition> findInIndexes(String path) {
    return store.store().admin().indexes().stream()
        .map(IndexStatus::definition)
        .filter(index -> index.type().equals(type))
        .flatMap(index -> index.fields().stream())
        .filter(field -> field.name().equals(path))
        .min(Comparator.comparing(field -> field.kind() == FieldKind.CASELESS));
  }

  private List<StoredResource> sample(String path) {
    return samplesByPath.computeIfAbsent(path, this::fetchSample);
  }

  private List<StoredResource> fetchSample(String path) {
    List<Filter> hasAValue =
        STORED_KINDS.stream()
            .<Filter>map(
                kind -> new Filter.Negation(WhereClause.isMissing(new FieldDefinition(path, kind))))
            .toList();
    return store
        .query(QuerySpec.of(type).and(new Filter.Junction(false, hasAValue)), SAMPLED_RESOURCES)
        .toList();
  }

  private List<FieldDefinition> fromValues(String path, List<StoredResource> sample) {
    if (sample.isEmpty() && path.equals("id")) {
      return List.of(FieldDefinition.ID);
    } else if (sample.isEmpty()) {
      notes.accept(
          "No %s has text, a number or a boolean in %s. Check the name, which is as in the JSON."
              .formatted(type, SafeText.quoted(path)));
      return List.of(new FieldDefinition(path, FieldKind.TEXT));
    }
    boolean textsAreTimes = textsOf(path, sample).allMatch(FieldKinds::isTime);
    return STORED_KINDS.stream()
        .map(kind -> new FieldDefinition(path, kind))
        .filter(
            field ->
                sample.stream()
                    .anyMatch(each -> field.anyValue("", each.json(), (value, isInArray) -> true)))
        .map(
            field ->
                field.kind() == FieldKind.TEXT && textsAreTimes
                    ? new FieldDefinition(path, FieldKind.TIME)
                    : field)
        .toList();
  }

  private static boolean isTime(String text) {
    return FieldKind.TIME.encode(JsonOut.quoted(text)) != null;
  }

  private static Stream<String> textsOf(String path, List<StoredResource> sample) {
    FieldDefinition field = new FieldDefinition(path, FieldKind.TEXT);
    return sample.stream()
        .mapMulti(
            (each, texts) ->
                field.forEachValue("", each.json(), (encoded, text) -> texts.accept(text)));
  }
}

package dev.stagebatch.contract.queries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Condition;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Random resources and queries, and what those must give. It compares plain Java values, and shares
 * nothing with the product's encoding.
 */
final class QueryModel {
  static final ResourceType<String> PARENT = ResourceType.of("parent", String.class, id -> id);
  static final List<String> PARENTS = List.of("p", "p1", "q", "r");

  private static final String LONG = "x".repeat(255);
  private static final List<String> TEXTS =
      List.of(
          "",
          "a",
          "A",
          "ab",
          "a\0",
          "a\1",
          "b",
          "ß",
          "SS",
          "\u00e9",
          "e\u0301",
          "e",
          "\uD83D",
          "\uD83D\uDE00",
          "\uFFFD",
          LONG,
          LONG + "x",
          LONG + "xa",
          LONG + "xb",
          LONG + "y",
          LONG.repeat(9) + "a",
          LONG.repeat(9) + "b",
          LONG + "xa" + LONG.repeat(9));
  private static final List<String> NUMBERS =
      List.of(
          "0",
          "-0.0",
          "1",
          "1.0",
          "10E-1",
          "2",
          "10",
          "-1",
          "-1.5",
          "-0.12",
          "-0.1",
          "1E+400",
          "-1E+400",
          "1E-400",
          "9007199254740993",
          "9007199254740992",
          "1." + "0".repeat(300) + "1",
          "1." + "0".repeat(300) + "2");
  private static final List<String> TIMES =
      List.of(
          "2024-01-01T00:00:00Z",
          "2024-01-01T02:00:00+02:00",
          "2024-01-01T00:00:00.000000001Z",
          "2023-12-31T23:00:00-02:00",
          "1969-12-31T23:59:59.5Z",
          "+10000-01-01T00:00:00Z");
  private static final Comparator<String> BY_CODE_POINT =
      (a, b) -> Arrays.compare(a.codePoints().toArray(), b.codePoints().toArray());

  private static final Column<String> TEXT = text("a", Field.of("a", String.class), text -> text);
  private static final Column<String> CASELESS =
      text("a", Field.of("a", String.class).ignoringCase(), QueryModel::fold);
  private static final Column<String> ID = text("id", Field.id(), text -> text);
  private static final Column<BigDecimal> NUMBER = number("n", "n");
  private static final Column<BigDecimal> NESTED = number("x", "o.x");
  private static final Column<OffsetDateTime> TIME =
      new Column<>(
          "t",
          Field.of("t", OffsetDateTime.class),
          TIMES,
          OffsetDateTime::parse,
          OffsetDateTime.timeLineOrder(),
          null);
  private static final Column<Boolean> FLAG =
      new Column<>(
          "f",
          Field.of("f", Boolean.class),
          List.of("false", "true"),
          Boolean::valueOf,
          Boolean::compare,
          null);
  private static final List<List<Column<?>>> INDEXES =
      List.of(
          List.of(TEXT),
          List.of(CASELESS, NUMBER),
          List.of(NUMBER),
          List.of(FLAG, TIME),
          List.of(NESTED, TEXT, TIME),
          List.of(TIME, ID, FLAG));
  private static final List<Column<?>> COLUMNS =
      List.of(TEXT, CASELESS, ID, NUMBER, NESTED, TIME, FLAG);

  final ResourceType<Doc> plain;
  final ResourceType<Doc> indexed;
  final Map<String, Doc> docs = new HashMap<>();

  private final Random random;
  private final int ids;
  private final double arrays;
  private final List<Doc> made = new ArrayList<>();

  /** What a field holds: values of its kind as they are spelt, which may be none. */
  record Slot(List<String> values, boolean isArray) {}

  record Doc(String id, String json, List<String> parents, Map<String, Slot> slots) {
    @Override
    public String toString() {
      return id;
    }
  }

  /** A query with no skip and no limit, and its meaning. */
  record Question(Query<Doc> query, Predicate<Doc> test, Comparator<Doc> order) {
    List<Doc> answer(Map<String, Doc> docs) {
      return docs.values().stream().filter(test).sorted(order).toList();
    }
  }

  private record Claim(Condition condition, Predicate<Doc> test) {}

  /** A field, its possible values, and for text what is compared in place of one. */
  private record Column<V>(
      String slot,
      Field<V> field,
      List<String> pool,
      Function<String, V> parse,
      Comparator<V> order,
      UnaryOperator<String> text) {
    Slot of(Doc doc) {
      return doc.slots.get(slot);
    }

    Predicate<Doc> any(Predicate<V> test) {
      Map<String, Boolean> known = new HashMap<>();
      return doc ->
          of(doc).values.stream()
              .anyMatch(each -> known.computeIfAbsent(each, key -> test.test(parse.apply(key))));
    }

    Comparator<Doc> ascending() {
      Map<List<String>, Integer> known = new HashMap<>();
      Comparator<String> values =
          slot.equals("id")
              ? BY_CODE_POINT
              : (a, b) ->
                  known.computeIfAbsent(
                      List.of(a, b), key -> order.compare(parse.apply(a), parse.apply(b)));
      return Comparator.comparing(
          doc -> of(doc).isArray || of(doc).values.isEmpty() ? null : of(doc).values.get(0),
          Comparator.nullsLast(values));
    }
  }

  /** Takes how many ids there are, and the share of fields that are arrays. */
  QueryModel(long seed, int ids, double arrays) {
    this.random = new Random(seed);
    this.ids = ids;
    this.arrays = arrays;
    JsonCodec<Doc> codec =
        new JsonCodec<>() {
          @Override
          public String encode(Doc doc) {
            return doc.json;
          }

          @Override
          public Doc decode(String json) {
            return made.get(
                Integer.parseInt(json.substring("{\"k\":".length(), json.indexOf(','))));
          }
        };
    plain =
        ResourceType.of("doc", codec, Doc::id)
            .referencesAll(doc -> doc.parents.stream().map(PARENT::key).toList());
    ResourceType<Doc> type = plain;
    for (List<Column<?>> index : INDEXES) {
      type = type.index(index.stream().map(Column::field).toArray(Field<?>[]::new));
    }
    indexed = type;
  }

  /** Returns writes of every id and the parents, and takes them for done. */
  BatchRequest fill(ResourceType<Doc> type) {
    IntStream.range(0, ids).forEach(number -> docs.put(id(number), doc(id(number))));
    return BatchRequest.builder().writeAll(PARENT, PARENTS).writeAll(type, docs.values()).build();
  }

  /** Returns some writes and deletes, and applies them to the state. */
  BatchRequest change(ResourceType<Doc> type, int count, Map<String, Doc> state) {
    BatchRequest.Builder batch = BatchRequest.builder();
    for (int i = 0; i < count; i++) {
      String id = id(random.nextInt(ids));
      if (random.nextInt(4) == 0) {
        state.remove(id);
        batch.delete(type, id);
      } else {
        state.put(id, doc(id));
        batch.write(type, state.get(id));
      }
    }
    return batch.build();
  }

  /** Asks random questions in every way, and compares the answers with those from the state. */
  void check(Reads reads, ResourceType<Doc> type, Map<String, Doc> state, int questions) {
    for (int i = 0; i < questions; i++) {
      Question question = question(type);
      List<Doc> all = question.answer(state);
      int skip = random.nextBoolean() ? 0 : random.nextInt(all.size() + 2);
      int limit = 1 + random.nextInt(random.nextBoolean() ? 5 : 1 + all.size());
      Query<Doc> cut = question.query.skip(skip).limit(limit);
      List<Doc> some = all.stream().skip(skip).limit(limit).toList();
      switch (random.nextInt(4)) {
        case 0 -> assertSame(cut, reads.query(question.query).toList(), all);
        case 1 -> assertSame(cut, reads.query(cut).toList(), some);
        case 2 -> {
          assertThat(reads.count(question.query)).as("%s", cut).isEqualTo(all.size());
          assertThat(reads.count(cut)).as("%s", cut).isEqualTo(some.size());
        }
        default ->
            checkPages(reads, cut, all.subList(Math.min(skip, all.size()), all.size()), limit);
      }
    }
  }

  Question question(ResourceType<Doc> type) {
    Query<Doc> query = Query.of(type);
    Predicate<Doc> test = doc -> true;
    List<Claim> claims = new ArrayList<>();
    List<Column<?>> orderBy = new ArrayList<>();
    // Most questions fit one of the indexes, as few would by chance.
    List<Column<?>> index = pick(INDEXES);
    int equal = random.nextInt(index.size() + 1);
    index.subList(0, equal).forEach(column -> claims.add(comparison(column, random.nextInt(3))));
    if (equal < index.size() && random.nextBoolean()) {
      claims.add(comparison(index.get(equal), random.nextInt(8)));
    }
    int from = random.nextInt(5) == 0 ? 0 : equal;
    orderBy.addAll(index.subList(from, from + random.nextInt(index.size() - from + 1)));
    if (random.nextInt(4) == 0) {
      orderBy.add(pick(COLUMNS));
    }
    if (random.nextInt(3) == 0) {
      claims.add(claim(2));
    }
    for (Claim claim : claims) {
      query = query.where(claim.condition);
      test = test.and(claim.test);
    }
    if (random.nextInt(5) == 0) {
      List<String> targets = some(PARENTS, 3);
      query = query.referencingAny(PARENT, targets);
      test = test.and(doc -> !Collections.disjoint(doc.parents, targets));
    }
    if (random.nextInt(8) == 0) {
      String prefix = pick(List.of("d", "d1", "é"));
      query = query.idStartsWith(prefix);
      test = test.and(doc -> doc.id.startsWith(prefix));
    }
    if (random.nextInt(8) == 0) {
      boolean flag = random.nextBoolean();
      query = query.where("f", flag);
      test = test.and(doc -> FLAG.of(doc).equals(new Slot(List.of("" + flag), false)));
    }
    if (orderBy.isEmpty() && random.nextInt(5) == 0) {
      String after = id(random.nextInt(ids));
      query = query.after(after);
      test = test.and(doc -> BY_CODE_POINT.compare(doc.id, after) > 0);
    }
    Comparator<Doc> order = Comparator.comparingInt(unused -> 0);
    boolean descending = !orderBy.isEmpty() && random.nextBoolean();
    for (Column<?> column : orderBy) {
      descending ^= random.nextInt(6) == 0;
      query = query.orderBy(descending ? column.field.descending() : column.field.ascending());
      order = order.thenComparing(descending ? column.ascending().reversed() : column.ascending());
    }
    return new Question(
        query, test, order.thenComparing(descending ? ID.ascending().reversed() : ID.ascending()));
  }

  private static void checkPages(Reads reads, Query<Doc> first, List<Doc> expected, int limit) {
    Page<Doc> page = reads.page(first);
    for (int from = 0; from < 4 * limit; from += limit) {
      assertSame(
          first, page.values(), expected.subList(from, Math.min(expected.size(), from + limit)));
      assertThat(page.next().isPresent()).as("%s", first).isEqualTo(from + limit < expected.size());
      if (page.next().isEmpty()) {
        return;
      }
      page = reads.page(first.from(page.next().get()));
    }
  }

  private static void assertSame(Query<Doc> query, List<Doc> actual, List<Doc> expected) {
    assertThat(actual).as("%s", query).isEqualTo(expected);
  }

  private Claim claim(int depth) {
    int kind = depth == 0 ? 3 : random.nextInt(5);
    if (kind >= 3) {
      return comparison(pick(COLUMNS), random.nextInt(8));
    }
    Claim a = claim(depth - 1);
    Claim b = claim(depth - 1);
    return kind == 0
        ? new Claim(a.condition.and(b.condition), a.test.and(b.test))
        : kind == 1
            ? new Claim(a.condition.or(b.condition), a.test.or(b.test))
            : new Claim(a.condition.negate(), a.test.negate());
  }

  private <V> Claim comparison(Column<V> column, int kind) {
    List<String> pool =
        column.equals(ID)
            ? List.of(id(random.nextInt(ids)), id(1), id(2), "d", "d1\0", "")
            : column.pool;
    String spelt = pick(pool);
    V value = column.parse.apply(spelt);
    List<V> values = some(pool, 4).stream().map(column.parse).toList();
    Field<V> field = column.field;
    Function<IntPredicate, Predicate<Doc>> sign =
        test -> column.any(each -> test.test(column.order.compare(each, value)));
    return switch (kind == 7 && column.text == null ? 0 : kind) {
      case 0 -> new Claim(field.is(value), sign.apply(c -> c == 0));
      case 1 ->
          new Claim(
              field.in(values),
              column.any(
                  each -> values.stream().anyMatch(v -> column.order.compare(each, v) == 0)));
      case 2 ->
          random.nextInt(3) == 0
              ? new Claim(field.isMissing(), doc -> column.of(doc).values.isEmpty())
              : comparison(column, 0);
      case 3 -> new Claim(field.lessThan(value), sign.apply(c -> c < 0));
      case 4 -> new Claim(field.atMost(value), sign.apply(c -> c <= 0));
      case 5 -> new Claim(field.greaterThan(value), sign.apply(c -> c > 0));
      case 6 -> new Claim(field.atLeast(value), sign.apply(c -> c >= 0));
      default ->
          new Claim(
              field.startsWith(spelt),
              column.any(
                  each -> startsWith(column.text.apply((String) each), column.text.apply(spelt))));
    };
  }

  private static String fold(String text) {
    return Normalizer.normalize(
        text.toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT), Normalizer.Form.NFC);
  }

  private static boolean startsWith(String text, String prefix) {
    int[] start = prefix.codePoints().toArray();
    return Arrays.equals(text.codePoints().limit(start.length).toArray(), start);
  }

  private Doc doc(String id) {
    Map<String, Slot> slots = new HashMap<>(Map.of("id", new Slot(List.of(id), false)));
    StringBuilder json = new StringBuilder("{\"k\":" + made.size() + ",\"ab\":{\"a\":1}");
    for (Column<?> column : List.of(TEXT, NUMBER, NESTED, TIME, FLAG)) {
      boolean isArray = random.nextDouble() < arrays;
      List<String> values =
          isArray
              ? some(column.pool, 3)
              : random.nextInt(6) == 0 ? List.of() : List.of(pick(column.pool));
      slots.put(column.slot, new Slot(values, isArray));
      List<String> spelt = new ArrayList<>();
      values.forEach(
          each -> spelt.add(column.equals(TEXT) || column.equals(TIME) ? quoted(each) : each));
      if (isArray || values.isEmpty()) {
        spelt.add(
            random.nextInt(spelt.size() + 1),
            pick(List.of("null", "{\"a\":\"a\"}", "[]", column.equals(TEXT) ? "1" : "\"1\"")));
      }
      if (column.equals(NESTED)) {
        spelt.replaceAll(each -> "{\"y\":2,\"x\":" + each + ",\"z\":[3]}");
      }
      if (!values.isEmpty() || random.nextBoolean()) {
        json.append(",\"")
            .append(column.equals(NESTED) ? "o" : column.slot)
            .append("\":")
            .append(isArray ? spelt : spelt.get(0));
      }
    }
    made.add(new Doc(id, json + "}", some(PARENTS, 2), slots));
    return made.get(made.size() - 1);
  }

  private static String quoted(String text) {
    return text.chars()
        .mapToObj(
            c ->
                c < ' ' || c > '~'
                    ? "\\u" + HexFormat.of().toHexDigits((char) c)
                    : Character.toString(c))
        .collect(Collectors.joining("", "\"", "\""));
  }

  private static String id(int number) {
    return List.of("d", "d", "d", "é", "\uD83D\uDE00", "\uFFFD").get(number % 6)
        + number / 2
        + (number % 2 == 0 ? "" : "\1");
  }

  private <T> T pick(List<T> from) {
    return from.get(random.nextInt(from.size()));
  }

  private List<String> some(List<String> from, int most) {
    return Stream.generate(() -> pick(from)).limit(random.nextInt(most + 1)).toList();
  }

  private static Column<String> text(
      String slot, Field<String> field, UnaryOperator<String> compared) {
    return new Column<>(
        slot, field, TEXTS, text -> text, Comparator.comparing(compared, BY_CODE_POINT), compared);
  }

  private static Column<BigDecimal> number(String slot, String path) {
    return new Column<>(
        slot,
        Field.of(path, BigDecimal.class),
        NUMBERS,
        BigDecimal::new,
        BigDecimal::compareTo,
        null);
  }
}

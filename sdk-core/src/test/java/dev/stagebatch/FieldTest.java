package dev.stagebatch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.QuerySpec;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class FieldTest {
  private static final ResourceType<Person> PERSON =
      ResourceType.of("person", Person.class, Person::id);
  private static final Field<Long> AGE = Field.of("age", long.class);

  enum Mood {
    @JsonProperty("glad")
    HAPPY
  }

  record Address(String city, @JsonProperty("zip_code") int zipCode) {}

  record Email(@JsonValue String text) {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
  interface Pet {}

  record Person(
      String id,
      int age,
      char initial,
      Mood mood,
      UUID token,
      Email email,
      Instant seen,
      String born,
      @JsonFormat(pattern = "dd.MM.yyyy") LocalDate wed,
      @JsonFormat(shape = JsonFormat.Shape.STRING) BigDecimal salary,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER) Mood rank,
      Address home,
      Optional<Address> work,
      List<Address> former,
      Set<String> tags,
      Map<String, Address> others,
      JsonNode tree,
      Pet pet) {}

  static Stream<Arguments> possible() {
    return Stream.of(
        Arguments.of("age", Double.class),
        Arguments.of("mood", String.class),
        Arguments.of("token", UUID.class),
        Arguments.of("email", String.class),
        Arguments.of("seen", LocalDate.class),
        Arguments.of("born", Instant.class),
        Arguments.of("salary", String.class),
        Arguments.of("rank", Integer.class),
        Arguments.of("home.zip_code", Long.class),
        Arguments.of("work.city", String.class),
        Arguments.of("former.city", String.class),
        Arguments.of("tags", String.class),
        Arguments.of("others.any.thing", Boolean.class),
        Arguments.of("tree.any", Instant.class),
        Arguments.of("pet.name", String.class));
  }

  @ParameterizedTest
  @MethodSource("possible")
  void aPathThatTheClassCanHaveIsBound(String path, Class<?> valueClass) {
    assertThat(PERSON.index(Field.of(path, valueClass)).indexes())
        .map(IndexDefinition::name)
        .containsExactly("person(" + path + ")");
  }

  static Stream<Arguments> impossible() {
    return Stream.of(
        Arguments.of("aeg", Long.class, "The nearest is \"age\""),
        Arguments.of("home.zipCode", Long.class, "The nearest is \"home.zip_code\""),
        Arguments.of("hom.city", String.class, "The nearest is \"home.city\""),
        Arguments.of("work.town", String.class, "writes no such path"),
        Arguments.of("former.City", String.class, "The nearest is \"former.city\""),
        Arguments.of("hom.zipCode", Long.class, "The nearest is \"home.zip_code\""),
        Arguments.of("email.text", String.class, "The nearest is \"email\""),
        Arguments.of("email", Long.class, "declared as number"),
        Arguments.of("initial", Integer.class, "declared as number"),
        Arguments.of("age.years", Long.class, "The nearest is \"age\""),
        Arguments.of("home", String.class, "such as \"home.city\""),
        Arguments.of("age", String.class, "writes it like 1"),
        Arguments.of("tags", Long.class, "declared as number"),
        Arguments.of("wed", LocalDate.class, "ISO 8601"),
        Arguments.of("salary", BigDecimal.class, "writes it like \"1\""),
        Arguments.of("rank", Mood.class, "writes it like 0"));
  }

  @ParameterizedTest
  @MethodSource("impossible")
  void anyOtherIsRefusedWhereverItIsBound(String path, Class<?> valueClass, String hint) {
    Field<?> field = Field.of(path, valueClass);

    for (Runnable bind :
        List.<Runnable>of(
            () -> PERSON.index(field),
            () -> PERSON.unique(AGE, field),
            () -> Query.of(PERSON).where(AGE.is(1L).or(field.isMissing().negate())),
            () -> Query.of(PERSON).orderBy(field.descending()))) {
      assertThatIllegalArgumentException()
          .isThrownBy(bind::run)
          .withMessageContainingAll(path, hint);
    }
  }

  @Test
  void aMapperThatWritesTimesAsNumbersIsNamedAsTheCause() {
    ObjectMapper mapper =
        JsonCodec.defaultMapper().enable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS);
    Query<Person> all =
        Query.of(ResourceType.of("person", JsonCodec.of(mapper, Person.class), Person::id));

    for (String path : List.of("seen", "tree.seen")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> all.where(Field.of(path, Instant.class).atLeast(Instant.EPOCH)))
          .withMessageContaining("ISO 8601");
    }
  }

  @Test
  void constantsAreWrittenByTheTypesMapperAndShownNowhere() {
    Query<Person> happy = Query.of(PERSON).where(Field.of("mood", Mood.class).is(Mood.HAPPY));

    assertThat(happy.definition().spec().filter().matches("a", "{\"mood\":\"glad\"}")).isTrue();
    assertThat(happy).hasToString("Query[person/* where mood is ?]");
  }

  @Test
  void mistakesAreRefusedWhereTheyAreMade() {
    Map<String, Runnable> mistakes = new LinkedHashMap<>();
    Query<Person> all = Query.of(PERSON);
    Ordering up = AGE.ascending();
    mistakes.put("cannot be a java.util.List", () -> Field.of("tags", List.class));
    mistakes.put("Field.id()", () -> Field.of("", String.class));
    mistakes.put("joined by dots", () -> Field.of("a..b", String.class));
    mistakes.put("ignoringCase is for text", AGE::ignoringCase);
    mistakes.put("startsWith is for text", () -> AGE.startsWith("1"));
    mistakes.put("finite", () -> Field.of("age", Double.class).is(Double.NaN));
    mistakes.put("1,000 values", () -> AGE.in(Collections.nCopies(1001, 1L)));
    mistakes.put(
        "1,000 ids",
        () -> all.referencingAny(PERSON, IntStream.range(0, 1001).mapToObj(i -> "" + i).toList()));
    mistakes.put("100 comparisons", () -> all.where("age", 1).where(anyOf(100)));
    mistakes.put("this has 101", () -> anyOf(101));
    mistakes.put("4 orderings", () -> all.orderBy(up, up, up).orderBy(up, up));
    mistakes.put("1 to 4 different", PERSON::index);
    mistakes.put("[age, age]", () -> PERSON.unique(AGE, AGE));
    mistakes.put("after(id) cannot", () -> all.after("a").orderBy(up));
    mistakes.put("Use page(query)", () -> all.orderBy(up).after("a"));
    mistakes.put("skip 0 or more", () -> all.skip(-1));
    mistakes.put("16 indexes", () -> withIndexes(17));

    mistakes.forEach(
        (hint, mistake) ->
            assertThatIllegalArgumentException()
                .isThrownBy(mistake::run)
                .withMessageContaining(hint));
    assertThat(withIndexes(16).index(Field.of("tree.0", Long.class)).indexes()).hasSize(16);
  }

  @Test
  void aNullConstantPointsToIsMissing() {
    assertThatThrownBy(() -> AGE.is(null)).hasMessageContaining("isMissing()");
    assertThatThrownBy(() -> Query.of(PERSON).where("born", (String) null))
        .hasMessageContaining("isMissing()");
  }

  @Test
  void theDeepestConditionThatCanBeBuiltCanBeSent() {
    Condition deep = AGE.is(0L).negate();
    for (int i = 1; i < Limits.COMPARISONS; i++) {
      deep = deep.and(AGE.is(1L)).negate();
    }
    for (int i = 0; i < 100_000; i++) {
      deep = deep.negate();
    }
    QuerySpec range = Query.of(PERSON).where(deep).definition().spec();

    assertThat(
            JsonIn.parse(
                new String(JsonOut.bytes(out -> QuerySpec.write(out, range)), UTF_8),
                QuerySpec::read))
        .isEqualTo(range);
  }

  @Test
  void indexesAreNoPartOfARequestOrItsDigest() {
    BatchRequest plain = BatchRequest.builder().delete(PERSON, "a").build();
    BatchRequest indexed = BatchRequest.builder().delete(PERSON.unique(AGE), "a").build();
    Batch batch = new Batch(indexed.ops(), List.of());

    assertThat(batch.indexes()).hasSize(1);
    assertThat(indexed).isEqualTo(plain).hasSameHashCodeAs(plain);
    assertThat(Fingerprint.EMPTY.plus(batch))
        .isEqualTo(Fingerprint.EMPTY.plus(new Batch(plain.ops(), List.of())));
  }

  private static Condition anyOf(int comparisons) {
    return LongStream.range(0, comparisons).mapToObj(AGE::is).reduce(Condition::or).orElseThrow();
  }

  private static ResourceType<Person> withIndexes(int count) {
    ResourceType<Person> type = PERSON;
    for (int i = 0; i < count; i++) {
      type = type.index(Field.of("tree." + i, Long.class));
    }
    return type;
  }
}

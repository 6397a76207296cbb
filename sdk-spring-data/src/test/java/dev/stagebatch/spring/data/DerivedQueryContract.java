package dev.stagebatch.spring.data;

import static java.util.Comparator.comparing;
import static java.util.Comparator.naturalOrder;
import static java.util.Comparator.nullsLast;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.ResourceType;
import dev.stagebatch.spring.data.People.PersonRecord;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;

/** Compares each derived query with filtering the same people in Java. */
abstract class DerivedQueryContract<T> extends RepositoryFixture {
  private static final ObjectMapper MAPPER = JsonCodec.defaultMapper();
  private static final List<PersonRecord> ALL = People.random(120);
  private static final Instant HALF = Instant.ofEpochMilli(500);

  private final Class<T> entity;
  private final Class<? extends People.Queries<T>> repository;
  private People.Queries<T> people;

  DerivedQueryContract(Class<T> entity, Class<? extends People.Queries<T>> repository) {
    this.entity = entity;
    this.repository = repository;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void eachKeywordGivesWhatJavaGives(boolean isIndexed) {
    load(isIndexed);

    checkEquality();
    checkRanges();
    checkText();
    checkCollectionsAndNesting();
  }

  @Test
  void aTransactionsQueriesSeeItsOwnSaves() {
    people = repository(repository);

    transaction.executeWithoutResult(
        status -> {
          saveEveryone();
          checkEquality();
          checkRanges();
          checkText();
          checkCollectionsAndNesting();
          assertThat(store.batches()).isEmpty();
        });
  }

  private void checkEquality() {
    same(people.findByName("Ada"), p -> "Ada".equals(p.name()));
    same(people.findByName(null), p -> p.name() == null);
    same(people.findByNameNot("Ada"), p -> !"Ada".equals(p.name()));
    same(people.findByNameNot(null), p -> p.name() != null);
    same(people.findByEmailIsNull(), p -> p.email() == null);
    same(people.findByEmailIsNotNull(), p -> p.email() != null);
    same(people.findByAgeIn(List.of(9, 30)), p -> has(p.age(), age -> age == 9 || age == 30));
    same(people.findByAgeIn(Arrays.asList(9, null)), p -> p.age() == null || p.age() == 9);
    same(
        people.findByAgeIn(IntStream.range(-2400, 11).boxed().toList()),
        p -> has(p.age(), age -> age < 11));
    assertThat(people.findByAgeIn(List.of())).isEmpty();
    same(people.findByAgeNotIn(9, 30), p -> !has(p.age(), age -> age == 9 || age == 30));
    same(
        people.findByBalance(new BigDecimal("1.500")),
        p -> has(p.balance(), b -> b.doubleValue() == 1.5));
    same(people.findByActiveTrue(), PersonRecord::active);
    same(people.findByActiveFalse(), p -> !p.active());
    same(people.findByPlan(Plan.PRO), p -> p.plan() == Plan.PRO);
    same(people.findByPlanIn(Plan.PRO, Plan.TEAM), p -> has(p.plan(), plan -> plan != Plan.FREE));
    same(people.findByIdIn(List.of(2L, 100L, 999L)), p -> p.id() == 2 || p.id() == 100);
    same(
        people.findDistinctByPlanAndActiveTrueOrAgeLessThanAndName(Plan.PRO, 30, "Bob"),
        p ->
            (p.plan() == Plan.PRO && p.active())
                || (has(p.age(), age -> age < 30) && "Bob".equals(p.name())));
  }

  private void checkRanges() {
    same(people.findByAgeLessThan(30), p -> has(p.age(), age -> age < 30));
    same(people.findByAgeLessThanEqual(30), p -> has(p.age(), age -> age <= 30));
    same(people.findByAgeGreaterThan(10), p -> has(p.age(), age -> age > 10));
    same(people.findByAgeGreaterThanEqual(10), p -> has(p.age(), age -> age >= 10));
    same(people.findByAgeBetween(10, 30), p -> has(p.age(), age -> age >= 10 && age <= 30));
    same(people.findByJoinedAtBefore(HALF), p -> has(p.joinedAt(), HALF::isAfter));
    same(people.findByJoinedAtAfter(HALF), p -> has(p.joinedAt(), HALF::isBefore));
    same(people.findByIdGreaterThan(99), p -> p.id() > 99);
  }

  private void checkText() {
    same(people.findByNameIgnoreCase("ADA"), p -> "ada".equalsIgnoreCase(p.name()));
    same(
        people.findByNameAndAgeAllIgnoreCase("ZOË", 30),
        p -> "Zoë".equals(p.name()) && Objects.equals(p.age(), 30));
    same(people.findByEmail(someEmail()), p -> someEmail().equals(p.email()));
    assertThat(people.findByEmail(someEmail().toUpperCase(Locale.ROOT))).isEmpty();
    same(people.findByEmailStartingWith("a1"), p -> has(p.email(), e -> e.startsWith("a1")));
    same(people.findByEmailContaining("@Ex"), p -> has(p.email(), e -> e.contains("@Ex")));
    assertThat(people.findByEmailContaining("@ex")).isEmpty();
    same(
        people.findByEmailContainingIgnoreCase("@ex"), p -> has(p.email(), e -> e.contains("@Ex")));
    same(people.findByEmailNotContaining("@Ex"), p -> !has(p.email(), e -> e.contains("@Ex")));
  }

  private void checkCollectionsAndNesting() {
    same(people.findByTagsContaining("red"), p -> has(p.tags(), tags -> tags.contains("red")));
    same(people.findByTagsNotContaining("red"), p -> !has(p.tags(), tags -> tags.contains("red")));
    same(
        people.findByTagsIn(Set.of("blue", "x")),
        p -> has(p.tags(), tags -> tags.contains("blue")));
    same(people.findByTagsIsEmpty(), p -> p.tags() == null || p.tags().isEmpty());
    same(people.findByTagsIsNotEmpty(), p -> has(p.tags(), tags -> !tags.isEmpty()));
    same(people.findByAddressCity("Bern"), p -> has(p.address(), a -> "Bern".equals(a.city())));
    same(people.findByAddressCity(null), p -> p.address() == null || p.address().city() == null);
    same(
        people.findByAddressZipGreaterThan(1000),
        p -> has(p.address(), a -> has(a.zip(), zip -> zip > 1000)));
    same(
        people.findByOfficesCity("Lyon"),
        p -> has(p.offices(), all -> all.stream().anyMatch(a -> "Lyon".equals(a.city()))));
  }

  @Test
  void ordersAndLimitsAsJavaDoesWithNumericIdsByNumber() {
    load(false);
    Comparator<PersonRecord> byAge = comparing(PersonRecord::age, nullsLast(naturalOrder()));

    assertThat(records(people.findAll(Sort.by("id")))).isEqualTo(ALL);
    assertThat(records(people.findByPlanOrderByAgeDescIdAsc(Plan.PRO)))
        .isEqualTo(on(Plan.PRO).stream().sorted(byAge.reversed()).toList());
    assertThat(records(people.findByActive(true, Sort.by("age", "id"), Limit.of(40))))
        .isEqualTo(ALL.stream().filter(PersonRecord::active).sorted(byAge).limit(40).toList());
    assertThat(records(people.findTop3ByActiveTrueOrderByIdDesc()))
        .isEqualTo(
            ALL.stream()
                .filter(PersonRecord::active)
                .sorted(comparing(PersonRecord::id).reversed())
                .limit(3)
                .toList());
    assertThat(
            records(
                people.findAll(Sort.by(Sort.Order.by("name").ignoreCase(), Sort.Order.by("id")))))
        .isEqualTo(
            ALL.stream()
                .sorted(comparing(PersonRecord::name, nullsLast(String.CASE_INSENSITIVE_ORDER)))
                .toList());
    assertThat(records(List.of(people.findFirstByOrderByIdDesc()))).containsExactly(ALL.get(119));
    assertThatThrownBy(() -> people.findAll(Sort.by(Sort.Order.asc("age").nullsFirst())))
        .hasMessageContaining("'age' sorts null above every value");
    assertThatThrownBy(() -> people.findAll(Sort.by("tags")))
        .hasMessageContaining("gives no order");
  }

  @Test
  void pagesAndSlicesCoverEveryMatchOnce() {
    load(false);
    List<PersonRecord> matches = on(Plan.PRO);

    for (int from = 0; from < matches.size() + 10; from += 10) {
      Pageable request = PageRequest.of(from / 10, 10, Sort.by("id"));
      List<PersonRecord> expected = matches.stream().skip(from).limit(10).toList();
      Page<T> page = people.findByPlan(Plan.PRO, request);
      Slice<T> slice = people.findSliceByPlan(Plan.PRO, request);

      assertThat(records(page)).isEqualTo(records(slice)).isEqualTo(expected);
      assertThat(page.getTotalElements()).isEqualTo(matches.size());
      assertThat(slice.hasNext()).isEqualTo(from + 10 < matches.size());
    }
    same(people.findByPlan(Plan.PRO, Pageable.unpaged()), p -> p.plan() == Plan.PRO);
    assertThat(people.findTop7ByActiveTrue(PageRequest.of(0, 5)).getTotalElements()).isEqualTo(7);
    assertThat(people.findTop7ByActiveTrue(PageRequest.of(1, 5))).hasSize(2);
  }

  @Test
  void returnsEachShapeOfResult() {
    load(false);

    same(people.streamByPlan(Plan.PRO).toList(), p -> p.plan() == Plan.PRO);
    same(people.readByPlan(Plan.PRO), p -> p.plan() == Plan.PRO);
    same(people.findOneByEmail(someEmail()).stream().toList(), p -> someEmail().equals(p.email()));
    assertThat(people.findOneByEmail("nobody")).isEmpty();
    assertThat(people.getByName("nobody")).isNull();
    assertThatThrownBy(() -> people.getByName("Ada"))
        .isInstanceOf(IncorrectResultSizeDataAccessException.class);
    assertThat(people.countByPlan(Plan.PRO)).isEqualTo(on(Plan.PRO).size());
    assertThat(people.existsByName("Ada")).isTrue();
    assertThat(people.existsByName("nobody")).isFalse();
  }

  @Test
  void eachDeleteRemovesItsMatchesInOneBatch() {
    load(false);

    assertThat(people.deleteByActiveTrue())
        .isEqualTo(ALL.stream().filter(PersonRecord::active).count());
    same(people.removeByPlan(Plan.PRO), p -> !p.active() && p.plan() == Plan.PRO);
    people.deleteByName("Ada");

    same(people.findAll(), p -> !p.active() && p.plan() != Plan.PRO && !"Ada".equals(p.name()));
    assertThat(store.batches()).hasSize(4);
  }

  @Test
  void declaredIndexesServeTheQueriesAndAPageTakesAtMostTwoRequests() {
    load(true);

    assertThat(people.findOneByEmail(someEmail())).isPresent();
    assertThat(people.findOneByEmailIgnoreCase(someEmail().toUpperCase(Locale.ROOT))).isPresent();
    assertThat(people.findByAgeBetween(10, 30)).isNotEmpty();
    assertThat(people.findByAgeIn(List.of(9, 30))).isNotEmpty();
    assertThat(people.findByTagsContaining("red")).isNotEmpty();
    assertThat(people.findByAddressCity("Bern")).isNotEmpty();
    assertThat(people.findByIdIn(List.of(1L, 2L))).hasSize(2);
    assertThat(people.findAll(Sort.by("id").descending())).hasSize(120);
    assertThat(people.countByPlan(Plan.PRO)).isPositive();
    for (int number = 0; number < 5; number++) {
      Pageable page = PageRequest.of(number, 10, Sort.by("joinedAt").descending());
      assertThat(requestsOf(() -> people.findByPlan(Plan.PRO, page))).isBetween(1, 2);
      assertThat(requestsOf(() -> people.findSliceByPlan(Plan.PRO, page))).isOne();
      assertThat(requestsOf(() -> people.findAll(PageRequest.of(page.getPageNumber(), 10))))
          .isEqualTo(2);
    }
    assertThat(store.scans()).isEmpty();

    assertThat(people.findByName("Ada")).isNotEmpty();
    assertThat(store.scans()).hasSize(1);
  }

  private void load(boolean isIndexed) {
    ResourceType<T> type =
        ResourceType.of("person", entity, person -> toRecord(person).id().toString())
            .unique(Field.of("e_mail", String.class).ignoringCase())
            .index(Field.of("plan", Plan.class), Field.of("joined_at", Instant.class))
            .index(Field.of("age", Integer.class))
            .index(Field.of("tags", String.class))
            .index(Field.of("address.town", String.class))
            .index(Field.of("id", Long.class));
    people = isIndexed ? repository(repository, type) : repository(repository);
    saveEveryone();
  }

  private void saveEveryone() {
    people.saveAll(ALL.stream().map(person -> MAPPER.convertValue(person, entity)).toList());
  }

  private void same(Iterable<T> found, Predicate<PersonRecord> filter) {
    assertThat(records(found))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(ALL.stream().filter(filter).toList());
  }

  private List<PersonRecord> records(Iterable<T> found) {
    return StreamSupport.stream(found.spliterator(), false).map(this::toRecord).toList();
  }

  private PersonRecord toRecord(T person) {
    return MAPPER.convertValue(person, PersonRecord.class);
  }

  private static List<PersonRecord> on(Plan plan) {
    return ALL.stream().filter(person -> person.plan() == plan).toList();
  }

  private static String someEmail() {
    return ALL.stream().map(PersonRecord::email).filter(Objects::nonNull).findFirst().orElseThrow();
  }

  private static <V> boolean has(V value, Predicate<V> test) {
    return value != null && test.test(value);
  }
}

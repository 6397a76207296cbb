package dev.stagebatch.spring.data;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.annotation.JsonNaming;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;
import org.springframework.data.repository.NoRepositoryBean;

/** One entity as a record, a bean and a Kotlin data class, which all store the same JSON. */
final class People {
  private People() {}

  record Address(@JsonProperty("town") String city, Integer zip) {}

  record PersonRecord(
      Long id,
      String name,
      @JsonProperty("e_mail") String email,
      Integer age,
      boolean active,
      BigDecimal balance,
      @JsonProperty("joined_at") Instant joinedAt,
      Plan plan,
      List<String> tags,
      Address address,
      List<Address> offices) {}

  @JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
  static class PersonBean {
    private Long id;
    private String name;

    @JsonProperty("e_mail")
    private String email;

    private Integer age;
    private boolean active;
    private BigDecimal balance;
    private Instant joinedAt;
    private Plan plan;
    private List<String> tags;
    private Address address;
    private List<Address> offices;

    public Long getId() {
      return id;
    }

    public String getName() {
      return name;
    }

    public String getEmail() {
      return email;
    }

    public Integer getAge() {
      return age;
    }

    public boolean isActive() {
      return active;
    }

    public BigDecimal getBalance() {
      return balance;
    }

    public Instant getJoinedAt() {
      return joinedAt;
    }

    public Plan getPlan() {
      return plan;
    }

    public List<String> getTags() {
      return tags;
    }

    public Address getAddress() {
      return address;
    }

    public List<Address> getOffices() {
      return offices;
    }
  }

  @NoRepositoryBean
  interface Queries<T> extends StagebatchRepository<T, Long> {
    List<T> findByName(@Nullable String name);

    List<T> findByNameNot(@Nullable String name);

    List<T> findByNameIgnoreCase(String name);

    List<T> findByNameAndAgeAllIgnoreCase(String name, Integer age);

    List<T> findByEmail(String email);

    List<T> findByEmailIsNull();

    List<T> findByEmailIsNotNull();

    List<T> findByEmailStartingWith(String prefix);

    List<T> findByEmailContaining(String text);

    List<T> findByEmailContainingIgnoreCase(String text);

    List<T> findByEmailNotContaining(String text);

    List<T> findByAgeLessThan(int age);

    List<T> findByAgeLessThanEqual(int age);

    List<T> findByAgeGreaterThan(long age);

    List<T> findByAgeGreaterThanEqual(int age);

    List<T> findByAgeBetween(int from, int to);

    List<T> findByAgeIn(Collection<Integer> ages);

    List<T> findByAgeNotIn(int... ages);

    List<T> findByBalance(BigDecimal balance);

    List<T> findByJoinedAtBefore(Instant time);

    List<T> findByJoinedAtAfter(Instant time);

    List<T> findByActiveTrue();

    List<T> findByActiveFalse();

    List<T> findByPlan(Plan plan);

    List<T> findByPlanIn(Plan... plans);

    List<T> findByTagsContaining(String tag);

    List<T> findByTagsNotContaining(String tag);

    List<T> findByTagsIn(Set<String> tags);

    List<T> findByTagsIsEmpty();

    List<T> findByTagsIsNotEmpty();

    List<T> findByAddressCity(@Nullable String city);

    List<T> findByAddressZipGreaterThan(int zip);

    List<T> findByOfficesCity(String city);

    List<T> findByIdIn(List<Long> ids);

    List<T> findByIdGreaterThan(long id);

    List<T> findDistinctByPlanAndActiveTrueOrAgeLessThanAndName(Plan plan, int age, String name);

    List<T> findByPlanOrderByAgeDescIdAsc(Plan plan);

    List<T> findTop3ByActiveTrueOrderByIdDesc();

    List<T> findByActive(boolean active, Sort sort, Limit limit);

    List<T> removeByPlan(Plan plan);

    Page<T> findByPlan(Plan plan, Pageable page);

    Page<T> findTop7ByActiveTrue(Pageable page);

    Slice<T> findSliceByPlan(Plan plan, Pageable page);

    Stream<T> streamByPlan(Plan plan);

    Set<T> readByPlan(Plan plan);

    Optional<T> findOneByEmail(String email);

    Optional<T> findOneByEmailIgnoreCase(String email);

    @Nullable T getByName(String name);

    T findFirstByOrderByIdDesc();

    int countByPlan(Plan plan);

    boolean existsByName(String name);

    long deleteByActiveTrue();

    void deleteByName(String name);
  }

  interface Records extends Queries<PersonRecord> {}

  interface Beans extends Queries<PersonBean> {}

  interface DataClasses extends Queries<PersonData> {}

  /** Returns people with the ids from 1, in which every property that can be null sometimes is. */
  static List<PersonRecord> random(int count) {
    Random dice = new Random(31);
    List<PersonRecord> people = new ArrayList<>();
    for (long id = 1; id <= count; id++) {
      Address home = new Address(pick(dice, "Bern", "Lyon"), pick(dice, 1000, 3000));
      people.add(
          new PersonRecord(
              id,
              pick(dice, "Ada", "ada", "Bob", "Zoë"),
              pick(dice, "a" + id + "@Example.org", "b" + id + "@test.org"),
              pick(dice, 9, 10, 30, 100),
              dice.nextBoolean(),
              pick(dice, new BigDecimal("1.5"), new BigDecimal("1.50"), BigDecimal.TEN),
              pick(dice, Instant.EPOCH, Instant.ofEpochMilli(500), Instant.ofEpochSecond(1)),
              pick(dice, Plan.values()),
              pick(dice, List.<String>of(), List.of("red"), List.of("redder", "blue")),
              pick(dice, home, home),
              pick(dice, List.of(new Address("Oslo", 1), home), List.<Address>of())));
    }
    return people;
  }

  @SafeVarargs
  private static <V> V pick(Random dice, V... values) {
    int index = dice.nextInt(values.length + 1);
    return index == values.length ? null : values[index];
  }
}

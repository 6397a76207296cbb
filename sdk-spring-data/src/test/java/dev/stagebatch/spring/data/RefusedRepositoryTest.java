package dev.stagebatch.spring.data;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIgnore;
import dev.stagebatch.ResourceType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.data.annotation.Version;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Window;
import org.springframework.data.repository.NoRepositoryBean;

/** What a repository cannot do rightly must stop the start. */
class RefusedRepositoryTest extends RepositoryFixture {
  record Item(
      String id,
      @Version Long version,
      String name,
      int size,
      Plan plan,
      List<String> tags,
      People.Address address,
      List<People.Address> offices,
      Map<String, String> labels,
      @JsonIgnore String cache) {}

  interface Named {
    String getName();
  }

  @Retention(RetentionPolicy.RUNTIME)
  @interface Because {
    String value();
  }

  @NoRepositoryBean
  interface Items extends StagebatchRepository<Item, String> {}

  @Because("not supported")
  interface LikeQuery extends Items {
    List<Item> findByNameLike(String text);
  }

  @Because("not supported")
  interface NotLikeQuery extends Items {
    List<Item> findByNameNotLike(String text);
  }

  @Because("not supported")
  interface EndingWithQuery extends Items {
    List<Item> findByNameEndingWith(String text);
  }

  @Because("not supported")
  interface RegexQuery extends Items {
    List<Item> findByNameMatchesRegex(String text);
  }

  @Because("not supported")
  interface ExistsQuery extends Items {
    List<Item> findByNameExists();
  }

  @Because("not supported")
  interface NearQuery extends Items {
    List<Item> findByNameNear(String text);
  }

  @Because("not supported")
  interface WithinQuery extends Items {
    List<Item> findByNameWithin(String text);
  }

  @Because("No property 'nmae'")
  interface UnknownQuery extends Items {
    List<Item> findByNmae(String text);
  }

  @Because("is not stored")
  interface IgnoredQuery extends Items {
    List<Item> findByCache(String text);
  }

  @Because("is the version")
  interface ByVersionQuery extends Items {
    List<Item> findByVersion(Long version);
  }

  @Because("name a property inside it")
  interface WholeObjectQuery extends Items {
    List<Item> findByAddressIsNull();
  }

  @Because("is a map")
  interface InAMapQuery extends Items {
    List<Item> findByLabels(String text);
  }

  @Because("Use In")
  interface EnumRangeQuery extends Items {
    List<Item> findByPlanGreaterThan(Plan plan);
  }

  @Because("ambiguous")
  interface NotOnAListQuery extends Items {
    List<Item> findByTagsNot(String tag);
  }

  @Because("ambiguous")
  interface NullOnAListQuery extends Items {
    List<Item> findByTagsIsNull();
  }

  @Because("could match different elements")
  interface TwoRangesOnAListQuery extends Items {
    List<Item> findByTagsGreaterThanAndTagsLessThan(String above, String below);
  }

  @Because("needs a collection")
  interface EmptyTextQuery extends Items {
    List<Item> findByNameIsEmpty();
  }

  @Because("needs a boolean")
  interface TrueTextQuery extends Items {
    List<Item> findByNameTrue();
  }

  @Because("needs a string")
  interface NumberPrefixQuery extends Items {
    List<Item> findBySizeStartingWith(int size);
  }

  @Because("ignoringCase is for text")
  interface NumberCaseQuery extends Items {
    List<Item> findBySizeIgnoreCase(int size);
  }

  @Because("needs a java.lang.Integer")
  interface WrongParameterQuery extends Items {
    List<Item> findBySize(String size);
  }

  @Because("needs a collection or an array")
  interface InOneValueQuery extends Items {
    List<Item> findByNameIn(String name);
  }

  @Because("too few parameters")
  interface TooFewQuery extends Items {
    List<Item> findBySizeBetween(int size);
  }

  @Because("more parameters")
  interface TooManyQuery extends Items {
    List<Item> findByName(String name, int size);
  }

  @Because("gives no order")
  interface OrderByAListQuery extends Items {
    List<Item> findByOrderByTags();
  }

  @Because("whole entities")
  interface ProjectionQuery extends Items {
    List<Named> findBySize(int size);
  }

  @Because("only a Sort")
  interface DynamicProjectionQuery extends Items {
    <P> List<P> findBySize(int size, Class<P> type);
  }

  @Because("A find returns")
  interface ScrollingQuery extends Items {
    Window<Item> findBySize(int size, ScrollPosition position);
  }

  @Because("A find returns")
  interface AsyncQuery extends Items {
    CompletableFuture<Item> findBySize(int size);
  }

  @Because("Only a find takes")
  interface DeleteTopQuery extends Items {
    void deleteTop3BySize(int size);
  }

  @Because("A count returns")
  interface CountAsTextQuery extends Items {
    String countBySize(int size);
  }

  @Because("could match different elements")
  interface TwoInACollectionQuery extends Items {
    List<Item> findByOfficesCityAndOfficesZip(String city, int zip);
  }

  @Because("@Query would be ignored")
  interface LeftOverFromJpaQuery extends Items {
    @org.springframework.data.jpa.repository.Query(
        "delete from Item i where i.name = ?1 and i.size = 0")
    void deleteEmptyByName(String name);
  }

  static Stream<Class<?>> refusedMethods() {
    return Stream.of(RefusedRepositoryTest.class.getDeclaredClasses())
        .filter(type -> type.isAnnotationPresent(Because.class));
  }

  @ParameterizedTest
  @MethodSource("refusedMethods")
  void anUnsupportedMethodIsNamedWithTheReason(Class<?> repository) {
    assertThatThrownBy(() -> repository(repository))
        .hasMessageContaining(repository.getDeclaredMethods()[0].getName())
        .hasMessageContaining(repository.getAnnotation(Because.class).value());
  }

  record NoId(String name) {}

  record IntVersion(String id, @Version int version) {}

  record JpaVersion(String id, @jakarta.persistence.Version Long version) {}

  interface WithoutId extends StagebatchRepository<NoId, String> {}

  interface WithAnotherIdClass extends StagebatchRepository<Item, Long> {}

  interface WithADateAsId extends StagebatchRepository<Item, LocalDate> {}

  interface WithAnIntVersion extends StagebatchRepository<IntVersion, String> {}

  interface WithJpasVersion extends StagebatchRepository<JpaVersion, String> {}

  @Test
  void aClassThatCannotBeAnEntityIsNamedWithTheRemedy() {
    assertThatThrownBy(() -> repository(WithoutId.class)).hasMessageContaining("NoId has no id");
    assertThatThrownBy(() -> repository(WithAnotherIdClass.class))
        .hasMessageContaining("Make them agree");
    assertThatThrownBy(() -> repository(WithADateAsId.class))
        .hasMessageContaining("Use String, UUID, Long or Integer");
    assertThatThrownBy(() -> repository(WithAnIntVersion.class))
        .hasMessageContaining("needs a Long");
    assertThatThrownBy(() -> repository(WithJpasVersion.class))
        .hasMessageContaining("JPA's @Version");
  }

  interface Plain extends Items {}

  record User(String id) {}

  interface OtherUsers extends StagebatchRepository<User, String> {}

  @Test
  void twoClassesNeverShareADefaultTypeName() {
    ResourceType<NoId> bean = ResourceType.of("item", NoId.class, NoId::name);

    assertThatThrownBy(() -> start(List.of(SaveTest.Users.class, OtherUsers.class), List.of()))
        .hasMessageContaining("would be stored as the type 'user'");
    assertThatThrownBy(() -> repository(Plain.class, bean))
        .hasMessageContaining("would be stored as the type 'item'");
  }

  @Test
  void twoTypesOfOneClassNeedAPrimaryOne() {
    assertThatThrownBy(
            () ->
                repository(
                    Plain.class,
                    ResourceType.of("a", Item.class, Item::id),
                    ResourceType.of("b", Item.class, Item::id)))
        .hasMessageContaining("[a, b]")
        .hasMessageContaining("@Primary");
  }

  record HiddenId(@JsonIgnore String id, String name) {}

  interface WithAHiddenId extends StagebatchRepository<HiddenId, String> {}

  @Test
  void anIdThatIsNotStoredIsRefusedBeforeAnyIsSaved() {
    assertThatThrownBy(() -> repository(WithAHiddenId.class))
        .hasMessageContaining("does not store its id");
  }

  static class Payment {
    public String id;
  }

  static class CardPayment extends Payment {}

  interface CardPayments extends StagebatchRepository<CardPayment, String> {}

  @Test
  void aSubtypeGetsNoDefaultTypeBesideItsSupertypesBean() {
    ResourceType<Payment> payments =
        ResourceType.of("payment", Payment.class, payment -> payment.id);

    assertThatThrownBy(() -> repository(CardPayments.class, payments))
        .hasMessageContaining("Use a repository of the supertype");
  }
}

package dev.stagebatch.values;

import static dev.stagebatch.values.Warnings.strictly;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.annotation.JsonAlias;
import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Condition;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.testkit.MockStore;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.annotation.JsonNaming;

/** The warnings that only particular classes get, and the look-alikes that must get none. */
class WarningsTest {
  private static final Instant NOON = Instant.parse("2024-03-15T12:00:00Z");
  private static final LocalDate DAY = LocalDate.of(2024, 3, 15);

  record Extensible(
      @JsonProperty("full_name") String fullName,
      @JsonAnySetter @JsonAnyGetter Map<String, Object> others) {}

  record Dotted(@JsonProperty("app.name") String name) {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind", visible = true)
  @JsonSubTypes({@JsonSubTypes.Type(Card.class), @JsonSubTypes.Type(Wire.class)})
  sealed interface Payment {}

  record Card(@JsonProperty("paid_by") String paidBy, long fee, String code) implements Payment {}

  record Wire(@JsonProperty("paid_by") String paidBy, BigDecimal fee, long code)
      implements Payment {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, include = JsonTypeInfo.As.WRAPPER_OBJECT)
  @JsonSubTypes(@JsonSubTypes.Type(value = Box.class, name = "box"))
  interface Parcel {}

  record Box(long grams) implements Parcel {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.CLASS)
  interface Undeclared {}

  @JsonSubTypes(@JsonSubTypes.Type(Circle.class))
  interface Figure {}

  record Circle(long radius) implements Figure {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes({@JsonSubTypes.Type(Savings.class), @JsonSubTypes.Type(Loan.class)})
  interface Account {}

  record Savings(@JsonAlias("amount") long balance) implements Account {}

  record Loan(Long balance, long amount) implements Account {}

  record Line(@JsonAlias("qty") long count) {}

  record Bill(
      Payment payment,
      Parcel parcel,
      Undeclared other,
      @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind") Figure figure,
      @JsonFormat(shape = JsonFormat.Shape.STRING) Map<String, BigDecimal> prices,
      @JsonAlias("items") List<Line> lines,
      Map<String, Line> byName,
      @JsonFormat(pattern = "yyyy-MM-dd'T'HH:mm:ss", timezone = "Asia/Tokyo") Date inTokyo,
      @JsonFormat(pattern = "yyyy-MM-dd", timezone = "Asia/Tokyo") Date dayInTokyo,
      @JsonFormat(pattern = "yyyy-MM-dd'T'HH:mmXXX", timezone = "Asia/Tokyo") Date withOffset,
      @JsonFormat(pattern = "dd.MM.yyyy") LocalDate german,
      @JsonFormat(shape = JsonFormat.Shape.STRING) BigDecimal price,
      Instant at,
      LocalDate day,
      YearMonth month) {}

  @JsonInclude(JsonInclude.Include.NON_DEFAULT)
  record Checked(String id, int stars) {
    Checked {
      Objects.requireNonNull(id);
    }
  }

  @JsonInclude(JsonInclude.Include.NON_DEFAULT)
  static class Settings {
    public String plan = "free";
    public Size box = new Size(5);
  }

  record Size(long grams) {}

  static class Flat {
    @JsonUnwrapped public Line line;
  }

  static Stream<Arguments> doubtful() {
    return Stream.of(
        Arguments.of(Extensible.class, text("fullName").is("a"), "The nearest is \"full_name\""),
        Arguments.of(Bill.class, number("prices.tea").is(1L), "writes it like \"1\""),
        Arguments.of(Dotted.class, text("app.name").is("a"), "without a dot"),
        Arguments.of(Payment.class, text("paidBy").is("a"), "The nearest is \"paid_by\""),
        Arguments.of(Payment.class, text("fee").is("1"), "writes it like 1"),
        Arguments.of(Bill.class, text("payment").isMissing(), "is written as an object"),
        Arguments.of(Bill.class, text("payment.iban").is("a"), "no such path"),
        Arguments.of(Bill.class, number("parcel.grams").is(1L), "wrapper"),
        Arguments.of(Bill.class, number("byName.a.cuont").is(1L), "\"byName.a.count\""),
        Arguments.of(
            Bill.class,
            number("lines.count").formerly("lines.qty").is(1L),
            "formerly(\"items.count\", \"items.qty\")"),
        Arguments.of(Bill.class, time("inTokyo").atMost(NOON), "no offset"),
        Arguments.of(Bill.class, time("dayInTokyo").atLeast(NOON), "no offset"),
        Arguments.of(Bill.class, Field.of("at", LocalDate.class).atMost(DAY), "midnight"),
        Arguments.of(Bill.class, Field.of("withOffset", LocalDate.class).is(DAY), "midnight"),
        Arguments.of(Bill.class, text("german").atLeast("01.01.2024"), "spelling"),
        Arguments.of(Bill.class, text("price").atLeast("9"), "spelling"),
        Arguments.of(Bill.class, text("at").atLeast("2024"), "spelling"),
        Arguments.of(Checked.class, number("stars").lessThan(3L), "orElse"),
        Arguments.of(Settings.class, text("plan").is("free"), "orElse"),
        Arguments.of(Settings.class, number("box.grams").is(5L), "default of 'box'"),
        Arguments.of(Flat.class, number("count").is(5L), "formerly(\"qty\")"));
  }

  @ParameterizedTest
  @MethodSource("doubtful")
  void aDoubtfulFieldStillBindsWithOneWarningAndThrowsEachTimeInStrictMode(
      Class<?> type, Condition condition, String words) {
    Supplier<?> binding = () -> Query.of(typeOf(type)).where(condition);
    assertThat(Warnings.during(() -> List.of(binding.get(), binding.get())))
        .singleElement()
        .asString()
        .contains(type.getName(), words);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> strictly(binding))
        .withMessageContaining(words);
  }

  static Stream<Arguments> sound() {
    return Stream.of(
        Arguments.of(Extensible.class, text("anything").is("a")),
        Arguments.of(Bill.class, text("figure.kind").is("a").and(text("prices.tea").is("1"))),
        Arguments.of(Payment.class, text("kind").is("a")),
        Arguments.of(Payment.class, text("code").is("a").or(number("code").is(1L))),
        Arguments.of(Bill.class, number("payment.fee").atLeast(1L)),
        Arguments.of(Bill.class, number("parcel.box.grams").is(1L)),
        Arguments.of(Bill.class, number("other.anything").is(1L)),
        Arguments.of(Bill.class, time("withOffset").atMost(NOON)),
        Arguments.of(Bill.class, time("day").atMost(NOON)),
        Arguments.of(Bill.class, Field.of("at", LocalDate.class).lessThan(DAY)),
        Arguments.of(Bill.class, text("month").atLeast("2024-03").and(text("day").atMost("2025"))),
        Arguments.of(Bill.class, text("price").is("9").and(text("at").startsWith("2024"))),
        Arguments.of(Checked.class, number("stars").orElse(0L).lessThan(3L)),
        Arguments.of(Settings.class, text("plan").orElse("free").ignoringCase().is("FREE")));
  }

  @ParameterizedTest
  @MethodSource("sound")
  void aSoundFieldBindsInStrictMode(Class<?> type, Condition condition) {
    assertThat(strictly(() -> Query.of(typeOf(type)).where(condition))).isNotNull();
  }

  @JsonIgnoreProperties("legacy")
  @SuppressWarnings("ArrayRecordComponent")
  record Narrow(String id, List<Line> lines, long[] counts) {}

  static class Cached {
    public String id;
    transient long total;
  }

  @JsonIgnoreProperties(ignoreUnknown = true)
  record Lenient(String id) {}

  record Spelt(
      @JsonSerialize(using = ToStringSerializer.class) long big,
      @JsonFormat(shape = JsonFormat.Shape.STRING) BigDecimal price,
      double ratio) {
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public String getNote() {
      return big > 100 ? "large" : null;
    }
  }

  @Test
  void aReadWarnsOnceOfEachMemberAtAnyDepth() {
    JsonCodec<Narrow> codec = Codecs.of(Narrow.class);
    String json = json("{'id':'7','lines':[{'count':'7','id':'x'},{'count':'8'}],'counts':['1']}");
    assertThat(Warnings.during(() -> List.of(codec.decode(json), codec.decode(json))))
        .satisfiesExactlyInAnyOrder(
            text -> assertThat(text).contains("\"count\"", "$Line", "as text"),
            text -> assertThat(text).contains("\"counts\"", "$Narrow", "as text"),
            text -> assertThat(text).contains("\"id\"", "$Line", "would drop it"));
  }

  @Test
  void aReadAcceptsWhatTheClassWritesOrMeansToDrop() {
    assertThat(strictly(() -> Codecs.of(Narrow.class).decode(json("{'legacy':1}")))).isNotNull();
    assertThat(strictly(() -> Codecs.of(Lenient.class).decode(json("{'any':1}")))).isNotNull();
    assertThat(strictly(() -> Codecs.of(Cached.class).decode(json("{'total':1}"))).total).isZero();
    String spelt = json("{'big':'5','price':'1e1','ratio':'NaN','note':'large'}");
    assertThat(strictly(() -> Codecs.of(Spelt.class).decode(spelt)).big()).isEqualTo(5);
    JsonCodec<Payment> payments = Codecs.of(Payment.class);
    Card card = new Card("a", 1, "b");
    assertThat(strictly(() -> payments.decode(payments.encode(card)))).isEqualTo(card);
  }

  @Test
  void aMapperOfOnesOwnReadsWithNoWarning() {
    ObjectMapper own =
        new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    assertThat(
            strictly(
                () -> JsonCodec.of(own, Box.class).decode(json("{'box':{'grams':'5','other':1}}"))))
        .isEqualTo(new Box(5));
  }

  @JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
  record Named(String fullName) {}

  record Masked(
      @tools.jackson.databind.annotation.JsonSerialize(
              using = tools.jackson.databind.ser.std.ToStringSerializer.class)
          String card) {}

  record Wallet(List<Masked> cards) {}

  record Twinned(
      @tools.jackson.databind.annotation.JsonSerialize(
              using = tools.jackson.databind.ser.std.ToStringSerializer.class)
          @JsonSerialize(using = ToStringSerializer.class)
          long number) {}

  @Test
  void anAnnotationOfJackson3IsWarnedOfUnlessItHasATwin() {
    assertThat(Warnings.during(() -> write(Named.class, new Named("a"))))
        .singleElement()
        .asString()
        .contains("$Named", "Jackson 3's @JsonNaming", "JsonCodec");
    write(Wallet.class, new Wallet(List.of()));
    assertThat(Warnings.during(() -> write(Wallet.class, new Wallet(List.of(new Masked("4111"))))))
        .singleElement()
        .asString()
        .contains("$Masked", "@JsonSerialize on 'card'");
    assertThat(strictly(() -> write(Twinned.class, new Twinned(1))).operations()).hasSize(1);
  }

  record Rounding(long cents) {
    Rounding {
      cents = cents > 1000 ? cents / 2 : cents;
    }
  }

  @Test
  void strictModeReadsEveryWriteBack() {
    assertThat(strictly(() -> write(Rounding.class, new Rounding(5))).operations()).hasSize(1);
    for (int time = 0; time < 2; time++) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> strictly(() -> write(Rounding.class, new Rounding(9000))))
          .withMessageContaining("'cents'");
    }
  }

  @Test
  void anIncrementWarnsOfAnotherFieldThatMayGoStale() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> strictly(() -> increment(Survivors.Taxed.class, "net")))
        .withMessageContainingAll("'gross'", "stale", "transient");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> strictly(() -> increment(KotlinLine.class, "quantity")))
        .withMessageContaining("'total'");
    assertThat(strictly(() -> increment(KotlinAccount.class, "cents"))).isNotNull();
    assertThat(strictly(() -> increment(Repaired.LombokFluent.class, "amount"))).isNotNull();
    assertThat(strictly(() -> increment(Repaired.Accessible.class, "cents"))).isNotNull();
    assertThat(strictly(() -> increment(Repaired.Tally.class, "allPoints"))).isNotNull();
  }

  @Test
  void anIncrementDoesNotFollowAnAliasToAnotherSubtypesMember() {
    ResourceType<Account> accounts = ResourceType.of("account", Account.class, any -> "a");
    try (MockStore store = MockStore.start()) {
      store.client().write(accounts, new Loan(null, 1000));
      assertThat(
              Warnings.during(() -> store.client().increment(accounts, "a", number("balance"), 1L)))
          .singleElement()
          .asString()
          .contains("also the name of another member");
      assertThat(store.client().find(accounts, "a")).contains(new Loan(1L, 1000));
    }
  }

  private static BatchRequest increment(Class<?> type, String path) {
    return BatchRequest.builder().increment(typeOf(type), "a", number(path), 1L).build();
  }

  private static <T> BatchRequest write(Class<T> type, T value) {
    return BatchRequest.builder().write(typeOf(type), value).build();
  }

  private static <T> ResourceType<T> typeOf(Class<T> type) {
    return ResourceType.of("any", type, value -> "a");
  }

  private static String json(String withApostrophes) {
    return withApostrophes.replace('\'', '"');
  }

  private static Field<String> text(String path) {
    return Field.of(path, String.class);
  }

  private static Field<Long> number(String path) {
    return Field.of(path, Long.class);
  }

  private static Field<Instant> time(String path) {
    return Field.of(path, Instant.class);
  }
}

package dev.stagebatch.values;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.annotation.JsonNaming;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import java.math.BigDecimal;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import lombok.AllArgsConstructor;
import lombok.Builder;
import lombok.Data;
import lombok.Getter;
import lombok.NoArgsConstructor;
import lombok.RequiredArgsConstructor;
import lombok.Value;
import lombok.extern.jackson.Jacksonized;

/**
 * The classes that the first release already brought back whole. Their JSON is pinned. Members that
 * have no field of their name come in an order that varies from run to run, unless it is given.
 */
final class Survivors {
  private Survivors() {}

  record Line(String sku, int quantity, BigDecimal price) {}

  static Line line(Dice d) {
    return new Line(d.text(), d.below(9), d.orNull(d.decimal()));
  }

  record Order(UUID id, List<Line> lines, Line gift, Map<String, Long> totals, boolean isPaid) {}

  @SuppressWarnings("ArrayRecordComponent")
  record Scalars(byte b, short s, char c, float f, double d, Long boxed, byte[] raw, double[] ds) {}

  record Times(
      Instant instant,
      OffsetDateTime offset,
      ZonedDateTime zoned,
      LocalDateTime local,
      LocalDate day,
      LocalTime time,
      YearMonth month,
      Duration duration,
      Date date) {}

  record Library(URI uri, Locale locale, Currency currency, ZoneId zone, Set<DayOfWeek> days) {}

  enum Coded {
    LOW,
    HIGH;

    @JsonValue
    int code() {
      return this == LOW ? 1 : 0;
    }
  }

  enum Digits {
    @JsonProperty("1")
    FIRST,
    @JsonProperty("0")
    SECOND
  }

  record Formatted(
      Coded coded,
      Digits digits,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER) DayOfWeek byPosition,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER_INT) LocalDate byNumber,
      @JsonFormat(pattern = "yyyyMMdd") LocalDate byPattern,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER) Instant inSeconds,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER) boolean asDigit,
      @JsonFormat(shape = JsonFormat.Shape.STRING) long asText) {}

  @JsonPropertyOrder({"cents", "free", "euros"})
  record Derived(long cents) {
    public boolean isFree() {
      return cents == 0;
    }

    public long getEuros() {
      return cents / 100;
    }
  }

  /** Its getters spell the components otherwise, but lose nothing. */
  record Respelt(BigDecimal amount, Set<String> tags) {
    public String getAmount() {
      return amount.toPlainString();
    }

    public Set<String> getTags() {
      return new TreeSet<>(tags);
    }
  }

  @JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Annotated(String fullName, @JsonProperty("n") long count, List<String> nickNames) {}

  @JsonFormat(shape = JsonFormat.Shape.ARRAY)
  record Tuple(long x, List<String> y) {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes({@JsonSubTypes.Type(Card.class), @JsonSubTypes.Type(Cash.class)})
  sealed interface Payment {}

  record Card(String number, double fee) implements Payment {}

  record Cash() implements Payment {}

  record Paid(Payment first, List<Payment> rest) {}

  record Sku(@JsonValue String text) {}

  record Keyed(Map<Sku, Integer> bySku, Map<DayOfWeek, Sku> byDay, Map<Long, String> byNumber) {}

  record Untyped(Object anything, Map<String, Object> attributes) {}

  @Data
  @NoArgsConstructor
  @AllArgsConstructor
  @JsonPropertyOrder({"name", "isKnown", "lines", "done", "etag"})
  static class Bean {
    private String name;
    private boolean isDone;
    private Boolean isKnown;
    private String eTag;
    private List<Line> lines;
  }

  @Value
  @Builder
  @Jacksonized
  static class Built {
    String name;
    long cents;
  }

  static class PublicFields {
    public String name;
    public boolean isDone;

    @JsonUnwrapped(prefix = "bean_")
    public Bean bean;
  }

  /** Its fields have other names and types than its properties. */
  @JsonPropertyOrder({"name", "amount", "items"})
  static class Backed {
    private long cents;
    private String mName;
    private final List<String> list = new ArrayList<>();

    public long cents() {
      return cents;
    }

    public BigDecimal getAmount() {
      return BigDecimal.valueOf(cents(), 2);
    }

    public void setAmount(BigDecimal amount) {
      cents = amount.movePointRight(2).longValueExact();
    }

    public String getName() {
      return mName;
    }

    public void setName(String name) {
      mName = name;
    }

    public List<String> getItems() {
      return list;
    }
  }

  /** Its getter and its setter undo each other. */
  static class Inverse {
    private long amount;

    public long getAmount() {
      return -amount;
    }

    public void setAmount(long negated) {
      amount = -negated;
    }
  }

  static class Created {
    private final long cents;
    private final List<String> tags;

    @JsonCreator
    Created(@JsonProperty("amount") long cents, @JsonProperty("tags") List<String> tags) {
      this.cents = cents;
      this.tags = tags;
    }

    public long getAmount() {
      return cents;
    }

    public long cents() {
      return cents;
    }

    public List<String> getTags() {
      return Collections.unmodifiableList(tags);
    }
  }

  static class Extensible {
    public String id;
    private final Map<String, Object> extra = new LinkedHashMap<>();

    @JsonAnyGetter
    public Map<String, Object> others() {
      return extra;
    }

    @JsonAnySetter
    void put(String name, Object value) {
      extra.put(name, value);
    }
  }

  @RequiredArgsConstructor
  static class Email {
    @Getter private final String address;

    @Override
    public String toString() {
      return address;
    }
  }

  static class Mailbox {
    @JsonSerialize(using = ToStringSerializer.class)
    public Email email;
  }

  /** The comparison ignores the fields whose names start with "skipped". */
  @JsonIgnoreProperties("skippedByClass")
  static class OnPurpose {
    public String name;
    private transient long skippedAsTransient = 1;
    @JsonIgnore private long skippedAtField;
    private long skippedAtAccessor;
    private long skippedByClass;

    @JsonIgnore
    @JsonProperty(access = JsonProperty.Access.WRITE_ONLY)
    private long skippedAsPassword;

    OnPurpose fill(Dice d) {
      name = d.text();
      skippedAsTransient = d.number();
      skippedAtField = d.number();
      skippedAtAccessor = d.number();
      skippedByClass = d.number();
      skippedAsPassword = d.number();
      return this;
    }

    public long first() {
      return skippedAsTransient;
    }

    public long second() {
      return skippedAtField;
    }

    @JsonIgnore
    public long third() {
      return skippedAtAccessor;
    }

    public long fourth() {
      return skippedByClass;
    }

    public long fifth() {
      return skippedAsPassword;
    }
  }

  /** Its setter works out two of its fields. */
  static class Cart {
    private final String kind = "cart";
    private final Map<Long, String> index = new LinkedHashMap<>();
    private long amount;
    @Getter private List<Long> lines;

    public void setLines(List<Long> all) {
      lines = all;
      for (long line : all) {
        amount += line;
        index.put(line, kind);
      }
    }

    public String kind() {
      return kind;
    }

    public long amount() {
      return amount;
    }

    public Map<Long, String> index() {
      return index;
    }
  }

  static class Taxed {
    @Getter private final long net;
    private final long gross;

    @JsonCreator
    Taxed(@JsonProperty("net") long net) {
      this.net = net;
      this.gross = net * 119 / 100;
    }

    public long gross() {
      return gross;
    }
  }

  /** Its getters give views and copies. */
  @JsonInclude(JsonInclude.Include.NON_EMPTY)
  static class Wallet {
    @JsonTypeInfo(use = JsonTypeInfo.Id.CLASS)
    private Collection<Object> cards = new ArrayList<>();

    private Collection<String> ids = new ArrayList<>();
    private Set<String> tags = new HashSet<>();

    Wallet fill(Dice d) {
      cards = d.list(() -> line(d));
      ids = d.list(d::text);
      tags = new HashSet<>(d.list(d::text));
      return this;
    }

    public Collection<Object> getCards() {
      return Collections.unmodifiableCollection(cards);
    }

    public Collection<String> getIds() {
      return Collections.unmodifiableCollection(ids);
    }

    public List<String> getTags() {
      return tags.stream().sorted().toList();
    }
  }

  static class Basket {
    @Getter private List<Article> articles;

    public void setArticles(List<Article> all) {
      articles = all;
      all.forEach(article -> article.basket = this);
    }
  }

  static class Article {
    public String name = "tea";
    private Basket basket;

    public Basket basket() {
      return basket;
    }
  }

  static List<Specimen<?>> all() {
    return List.of(
        new Specimen<>(
            Order.class,
            d ->
                new Order(
                    d.uuid(),
                    d.list(() -> line(d)),
                    d.orNull(line(d)),
                    Map.of(d.text(), d.number()),
                    d.flag())),
        new Specimen<>(Scalars.class, Survivors::scalars),
        new Specimen<>(Times.class, Survivors::times),
        new Specimen<>(
            Library.class,
            d ->
                new Library(
                    URI.create("urn:n:" + d.number()),
                    d.orNull(Locale.CANADA_FRENCH),
                    Currency.getInstance("JPY"),
                    ZoneId.of(d.flag() ? "Asia/Tokyo" : "+02:00"),
                    EnumSet.of(DayOfWeek.MONDAY, d.oneOf(DayOfWeek.values())))),
        new Specimen<>(Formatted.class, Survivors::formatted),
        new Specimen<>(Derived.class, d -> new Derived(d.number())),
        new Specimen<>(
            Respelt.class, d -> new Respelt(d.decimal(), new HashSet<>(d.list(d::text)))),
        new Specimen<>(
            Annotated.class,
            d -> new Annotated(d.orNull(d.text()), d.number(), d.orNull(d.list(d::text)))),
        new Specimen<>(Tuple.class, d -> new Tuple(d.number(), d.list(d::text))),
        new Specimen<>(Paid.class, d -> new Paid(d.orNull(payment(d)), d.list(() -> payment(d)))),
        new Specimen<>(Payment.class, Survivors::payment),
        new Specimen<>(
            Keyed.class,
            d ->
                new Keyed(
                    Map.of(new Sku(d.text()), d.below(9)),
                    Map.of(d.oneOf(DayOfWeek.values()), new Sku(d.text())),
                    Map.of(d.number(), d.text()))),
        new Specimen<>(
            Untyped.class,
            d -> new Untyped(d.flag() ? d.text() : d.below(9), Map.of(d.text(), d.list(d::flag)))),
        new Specimen<>(Bean.class, Survivors::bean),
        new Specimen<>(Built.class, d -> new Built(d.text(), d.number())),
        new Specimen<>(PublicFields.class, Survivors::publicFields),
        new Specimen<>(Backed.class, Survivors::backed),
        new Specimen<>(
            Inverse.class,
            d -> {
              Inverse inverse = new Inverse();
              inverse.setAmount(d.number());
              return inverse;
            }),
        new Specimen<>(Created.class, d -> new Created(d.number(), d.list(d::text))),
        new Specimen<>(
            Extensible.class,
            d -> {
              Extensible extensible = new Extensible();
              extensible.put("x" + d.text(), d.text());
              return extensible;
            }),
        new Specimen<>(
            Mailbox.class,
            d -> {
              Mailbox mailbox = new Mailbox();
              mailbox.email = new Email("a" + d.text());
              return mailbox;
            }),
        new Specimen<>(
            Cart.class,
            d -> {
              Cart cart = new Cart();
              cart.setLines(d.list(d::number));
              return cart;
            }),
        new Specimen<>(Taxed.class, d -> new Taxed(d.number())),
        new Specimen<>(Wallet.class, d -> new Wallet().fill(d)),
        new Specimen<>(
            Basket.class,
            d -> {
              Basket basket = new Basket();
              basket.setArticles(d.list(Article::new));
              return basket;
            }),
        new Specimen<>(OnPurpose.class, d -> new OnPurpose().fill(d)),
        new Specimen<>(KotlinMutable.class, d -> new KotlinMutable(d.text(), d.flag())));
  }

  private static Scalars scalars(Dice d) {
    return new Scalars(
        (byte) d.number(),
        (short) d.number(),
        (char) ('0' + d.below(70)),
        (float) d.fraction(),
        d.flag() ? d.fraction() : Double.NEGATIVE_INFINITY,
        d.orNull(d.number()),
        new byte[] {(byte) d.number(), -1},
        new double[] {d.fraction()});
  }

  private static Times times(Dice d) {
    OffsetDateTime at = d.instant().atOffset(ZoneOffset.ofHours(d.below(20) - 9));
    return new Times(
        d.instant(),
        at,
        d.instant().atZone(ZoneId.of("Asia/Tokyo")),
        at.toLocalDateTime(),
        at.toLocalDate(),
        at.toLocalTime(),
        YearMonth.from(at),
        Duration.ofNanos(d.number()),
        Date.from(d.instant()));
  }

  private static Formatted formatted(Dice d) {
    LocalDate day = LocalDate.ofEpochDay(d.below(30_000));
    return new Formatted(
        d.oneOf(Coded.values()),
        d.oneOf(Digits.values()),
        d.oneOf(DayOfWeek.values()),
        day,
        day,
        // Versions of Jackson differ in how they spell a number of seconds before 1970.
        d.instant().plusSeconds(1L << 31),
        d.flag(),
        d.number());
  }

  private static Payment payment(Dice d) {
    return d.flag() ? new Cash() : new Card(d.text(), d.fraction());
  }

  private static Bean bean(Dice d) {
    return new Bean(d.text(), d.flag(), d.orNull(d.flag()), d.text(), d.list(() -> line(d)));
  }

  private static PublicFields publicFields(Dice d) {
    PublicFields fields = new PublicFields();
    fields.name = d.text();
    fields.isDone = d.flag();
    fields.bean = bean(d);
    return fields;
  }

  private static Backed backed(Dice d) {
    Backed backed = new Backed();
    backed.setAmount(BigDecimal.valueOf(d.number(), 2));
    backed.setName(d.text());
    backed.getItems().addAll(d.list(d::text));
    return backed;
  }
}

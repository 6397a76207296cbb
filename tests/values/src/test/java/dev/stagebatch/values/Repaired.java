package dev.stagebatch.values;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonIdentityInfo;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.annotation.ObjectIdGenerators;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.annotation.JsonNaming;
import dev.stagebatch.values.Survivors.Line;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import lombok.AllArgsConstructor;
import lombok.Builder;
import lombok.Data;
import lombok.Getter;
import lombok.NoArgsConstructor;
import lombok.Setter;
import lombok.Singular;
import lombok.Value;
import lombok.experimental.Accessors;
import lombok.extern.jackson.Jacksonized;

/** The classes that Jackson alone would lose a part of, or could not read. */
final class Repaired {
  private static final AtomicInteger OPENED = new AtomicInteger();

  private Repaired() {}

  record Price(String id, long amount) {
    public long getAmount() {
      return amount / 100;
    }
  }

  record Shown(long amount, String note, boolean open, List<Line> lines) {
    public String getAmount() {
      return "$" + amount;
    }

    public String getNote() {
      return note == null ? "none" : note;
    }

    public boolean isOpen() {
      return open && amount > 0;
    }

    public int getLines() {
      return lines.size();
    }
  }

  record Masked(String card) {
    @Override
    public String card() {
      return "****";
    }
  }

  record Viewed(List<Line> lines) {
    public List<String> getSkus() {
      return lines.stream().map(Line::sku).toList();
    }
  }

  record Optionals(
      Optional<String> text,
      Optional<Line> line,
      OptionalInt small,
      OptionalLong large,
      OptionalDouble fraction) {}

  @NoArgsConstructor
  @AllArgsConstructor
  static class Accessible {
    private String id;
    private long cents;
    private boolean isDone;
    private String eTag;
    private String url;
    private String mOwner;
    private Instant created;
    private String nickname;
    private List<Line> lines;

    public String getId() {
      return id;
    }

    public long cents() {
      return cents;
    }

    public boolean isDone() {
      return isDone;
    }

    public String getETag() {
      return eTag;
    }

    public String getLink() {
      return url;
    }

    public String getOwner() {
      return mOwner;
    }

    public Instant when() {
      return created;
    }

    public Optional<String> alias() {
      return Optional.ofNullable(nickname);
    }

    public List<Line> contents() {
      return List.copyOf(lines);
    }
  }

  @NoArgsConstructor
  @AllArgsConstructor
  static class Scaled {
    private long amount;
    @Setter private long fee;
    private String note;
    private List<String> tags;

    public long getAmount() {
      return amount / 100;
    }

    public long getFee() {
      return fee / 100;
    }

    public Optional<String> getNote() {
      return Optional.ofNullable(note);
    }

    public List<String> getTags() {
      return tags;
    }

    public List<String> getAllTags() {
      return tags;
    }
  }

  @Getter
  @AllArgsConstructor
  static class Entity {
    private final String id;
  }

  @Getter
  static final class Immutable extends Entity {
    private final long low;
    private final long high;
    private final String name;
    private final List<String> tags;

    Immutable(String id, long high, long low, String name, List<String> tags) {
      super(id);
      this.low = low;
      this.high = high;
      this.name = Objects.requireNonNull(name);
      this.tags = List.copyOf(tags);
    }
  }

  @Value
  static class Single {
    String text;
  }

  @Value
  static class LombokValue {
    String id;
    boolean isActive;
    String eTag;
    Single single;
    @JsonIgnore String skipped;
  }

  @Getter
  @Builder
  static class LombokBuilder {
    private final String id;
    @Singular private final List<String> tags;
  }

  @Value
  @Builder
  @Jacksonized
  static class LombokJacksonized {
    boolean isActive;
    String eTag;
  }

  @Data
  @Accessors(fluent = true)
  @JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
  static class LombokFluent {
    private String fullName;
    private BigDecimal amount;
    private Map<String, Object> attributes;
    private List<LombokFluent> children = new ArrayList<>();
  }

  static class Named {
    private final boolean isActive;

    @JsonCreator
    Named(@JsonProperty("isActive") boolean isActive) {
      this.isActive = isActive;
    }

    public boolean isActive() {
      return isActive;
    }
  }

  /** No read could work its fields out. */
  static class Stamped {
    private final UUID id = UUID.randomUUID();
    private final List<String> notes = new ArrayList<>();
    private long cents = 1;

    Stamped add(Dice d) {
      notes.add(d.text());
      cents += d.number();
      return this;
    }

    public UUID id() {
      return id;
    }

    public List<String> notes() {
      return notes;
    }

    public long cents() {
      return cents;
    }
  }

  /** Its wider constructor would take the fee off again. */
  @Getter
  static class Payout {
    private final String id;
    private long amount;

    Payout(String id) {
      this.id = id;
    }

    Payout(String id, long amount) {
      this(id);
      this.amount = Math.max(0, amount - 30);
    }
  }

  /** Its setter looks at a field that the codec assigns. */
  static class Quota {
    private long limit;
    @Getter private long used;

    public long limit() {
      return limit;
    }

    public void setUsed(long wanted) {
      used = Math.min(wanted, limit);
    }
  }

  /** Its setter refuses to fill its index twice. */
  static class Roster {
    private final Set<String> seen = new HashSet<>();
    @Getter private List<String> names;

    public Set<String> seen() {
      return seen;
    }

    public void setNames(List<String> all) {
      if (!all.stream().allMatch(seen::add)) {
        throw new IllegalArgumentException("A name is there twice.");
      }
      names = all;
    }
  }

  /** Its constructor draws a field from outside, through more than one call. */
  static final class Opened {
    public String id;
    private final Instant createdAt = Instant.now().truncatedTo(ChronoUnit.SECONDS).plus(age());

    private static Duration age() {
      return Duration.ofSeconds(OPENED.incrementAndGet());
    }

    public Instant createdAt() {
      return createdAt;
    }
  }

  /** Its setter adds to a total that only a getter of another name writes. */
  static class Tally {
    private long sum;
    @Getter private List<Long> points;

    public void setPoints(List<Long> all) {
      points = all;
      all.forEach(this::add);
    }

    private void add(long point) {
      sum += point;
    }

    public long getAllPoints() {
      return sum;
    }
  }

  @JsonIdentityInfo(generator = ObjectIdGenerators.IntSequenceGenerator.class)
  static class Stop {
    public String name = "a";
  }

  /** It has one object in two fields that the codec assigns. */
  static class Route {
    private final Stop first = new Stop();
    private final List<Stop> stops = new ArrayList<>(List.of(first, new Stop()));
    @Getter @Setter private String note;

    public Stop first() {
      return first;
    }

    public List<Stop> stops() {
      return stops;
    }
  }

  static class Wrapper {
    @JsonUnwrapped(prefix = "cart_")
    public Survivors.Cart cart = new Survivors.Cart();
  }

  /** Only reading all of its accessor's instructions finds the field that it gives out. */
  @NoArgsConstructor
  @AllArgsConstructor
  static class Branching {
    private List<String> names;

    public List<String> some() {
      int dense =
          switch (OPENED.get() % 4) {
            case 0 -> 0x2ab4;
            case 1 -> 7;
            case 2 -> 9;
            default -> 0xb5;
          };
      int sparse =
          switch (dense) {
            case 7 -> 10_000;
            case 0x2ab4 -> 0xb4b5;
            default -> 5;
          };
      sparse += 1000;
      return names == null ? List.of() : names.stream().limit(sparse).toList();
    }
  }

  static List<Specimen<?>> all() {
    return List.of(
        new Specimen<>(Payout.class, d -> new Payout(d.text(), d.below(90))),
        new Specimen<>(
            Quota.class,
            d -> {
              Quota quota = new Quota();
              quota.limit = d.below(100);
              quota.setUsed(d.below(100));
              return quota;
            }),
        new Specimen<>(
            Roster.class,
            d -> {
              Roster roster = new Roster();
              roster.setNames(d.list(d::text).stream().distinct().toList());
              return roster;
            }),
        new Specimen<>(Route.class, d -> new Route()),
        new Specimen<>(Opened.class, d -> new Opened()),
        new Specimen<>(
            Tally.class,
            d -> {
              Tally tally = new Tally();
              tally.setPoints(d.list(d::number));
              return tally;
            }),
        new Specimen<>(
            Wrapper.class,
            d -> {
              Wrapper wrapper = new Wrapper();
              wrapper.cart.setLines(d.list(d::number));
              return wrapper;
            }),
        new Specimen<>(Branching.class, d -> new Branching(d.list(d::text))),
        new Specimen<>(Price.class, d -> new Price(d.text(), d.number())),
        new Specimen<>(
            Shown.class, d -> new Shown(d.number(), d.orNull(d.text()), d.flag(), lines(d))),
        new Specimen<>(Masked.class, d -> new Masked(d.text())),
        new Specimen<>(Viewed.class, d -> new Viewed(lines(d))),
        new Specimen<>(Optionals.class, Repaired::optionals),
        new Specimen<>(Accessible.class, Repaired::accessible),
        new Specimen<>(
            Scaled.class,
            d -> new Scaled(d.number(), d.number(), d.orNull(d.text()), d.list(d::text))),
        new Specimen<>(
            Immutable.class,
            d -> new Immutable(d.text(), d.number(), d.number(), d.text(), d.list(d::text))),
        new Specimen<>(
            LombokValue.class,
            d -> new LombokValue(d.text(), d.flag(), d.text(), new Single(d.text()), d.text())),
        new Specimen<>(LombokBuilder.class, d -> new LombokBuilder(d.text(), d.list(d::text))),
        new Specimen<>(LombokJacksonized.class, d -> new LombokJacksonized(d.flag(), d.text())),
        new Specimen<>(LombokFluent.class, d -> fluent(d).children(d.list(() -> fluent(d)))),
        new Specimen<>(Stamped.class, d -> new Stamped().add(d)),
        new Specimen<>(Named.class, d -> new Named(d.flag())),
        new Specimen<>(KotlinUser.class, d -> new KotlinUser(d.text(), d.flag())),
        new Specimen<>(
            KotlinDefaults.class, d -> new KotlinDefaults(d.text(), d.flag(), d.orNull(d.text()))),
        new Specimen<>(KotlinOrder.class, Repaired::kotlinOrder),
        new Specimen<>(KotlinAccount.class, d -> KotlinAccount.of(d.text(), d.number())));
  }

  private static List<Line> lines(Dice d) {
    return d.list(() -> Survivors.line(d));
  }

  private static Optionals optionals(Dice d) {
    return new Optionals(
        Optional.ofNullable(d.orNull(d.text())),
        Optional.ofNullable(d.orNull(Survivors.line(d))),
        d.flag() ? OptionalInt.empty() : OptionalInt.of(d.below(9)),
        d.flag() ? OptionalLong.empty() : OptionalLong.of(d.number()),
        d.flag() ? OptionalDouble.empty() : OptionalDouble.of(d.fraction()));
  }

  private static Accessible accessible(Dice d) {
    return new Accessible(
        d.text(),
        d.number(),
        d.flag(),
        d.text(),
        d.text(),
        d.text(),
        d.orNull(d.instant()),
        d.orNull(d.text()),
        lines(d));
  }

  private static LombokFluent fluent(Dice d) {
    return new LombokFluent()
        .fullName(d.text())
        .amount(d.decimal())
        .attributes(Map.of(d.text(), d.flag()));
  }

  private static KotlinOrder kotlinOrder(Dice d) {
    KotlinUser buyer = d.orNull(new KotlinUser(d.text(), d.flag()));
    KotlinOrder order = new KotlinOrder(d.text(), buyer, d.list(d::decimal), d.below(9));
    order.setNote(d.orNull(d.text()));
    return order;
  }
}

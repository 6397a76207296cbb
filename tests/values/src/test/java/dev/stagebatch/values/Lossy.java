package dev.stagebatch.values;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Collection;
import java.util.Comparator;
import java.util.GregorianCalendar;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import lombok.AllArgsConstructor;
import lombok.Data;
import lombok.NoArgsConstructor;

/** The classes that cannot come back whole. A warning is logged once, so only one test has them. */
final class Lossy {
  private Lossy() {}

  /** A class, and the words that its warning must hold: the field and the remedy. */
  record Case(Specimen<?> specimen, List<String> words) {
    @Override
    public String toString() {
      return specimen.toString();
    }
  }

  @NoArgsConstructor
  @AllArgsConstructor
  static class Hidden {
    public String id;
    private long balance;

    public boolean covers(long price) {
      return balance >= price;
    }
  }

  sealed interface Shape {}

  record Circle(long radius) implements Shape {}

  record Drawing(List<Shape> shapes) {}

  record Point(long x, long y) {}

  record Grid(Map<Point, String> cells) {}

  record Board(String id, Map<String, Map<Point, String>> layers) {}

  record Game(Board board) {}

  record Meeting(Calendar start) {}

  @NoArgsConstructor
  @AllArgsConstructor
  static class Animal {
    public String name;
  }

  static class Dog extends Animal {
    public long tricks;

    Dog(Dice d) {
      super(d.text());
      tricks = d.number();
    }
  }

  record Kennel(List<Animal> animals) {}

  static class Cat {
    public String name;
  }

  static class Lion extends Cat {}

  record Event(Map<String, Object> payload) {}

  record Bag(Collection<String> items) {}

  record Ranking(SortedSet<String> names) {}

  record Nickname(Optional<String> value) {}

  record Doubling(long amount) {
    Doubling {
      amount *= 2;
    }
  }

  static final class Hashed {
    private final String password;

    Hashed(String password) {
      this.password = Integer.toHexString(password.hashCode());
    }

    public String getPassword() {
      return password;
    }
  }

  record Login(Hashed hashed) {}

  record Secured(String id, @JsonProperty(access = JsonProperty.Access.WRITE_ONLY) String hash) {}

  @Data
  @NoArgsConstructor
  @AllArgsConstructor
  static class SecuredBean {
    private String id;

    @JsonProperty(access = JsonProperty.Access.WRITE_ONLY)
    private String hash;
  }

  @Data
  @NoArgsConstructor
  @AllArgsConstructor
  static class Dated {
    @JsonProperty(access = JsonProperty.Access.READ_ONLY)
    private Instant created;
  }

  static final class Token {
    private final long number;

    Token(Dice d) {
      number = d.number();
    }

    @JsonValue
    String text() {
      return "t" + number;
    }
  }

  record Session(Token token) {}

  /** Keeping its clock would make it unreadable. */
  @NoArgsConstructor
  @AllArgsConstructor
  static class Timed {
    public String id;
    private Clock clock;

    public Clock clock() {
      return clock;
    }
  }

  static class Parent {
    public List<Child> children = new ArrayList<>();
  }

  /** Keeping its parent would make it unwritable. */
  @NoArgsConstructor
  @AllArgsConstructor
  static class Child {
    public String name;
    private Parent parent;

    public Parent parent() {
      return parent;
    }
  }

  @SuppressWarnings("serial")
  static class Tags extends ArrayList<String> {
    public String owner;
  }

  record Post(Tags tags) {}

  @NoArgsConstructor
  @AllArgsConstructor
  static class Member {
    public String id;
    private long dues;

    public boolean owes(long amount) {
      return dues == amount;
    }
  }

  record Club(Set<Member> members) {}

  /** Its first values have their initial balance, which comes back. */
  static class Account {
    public String id;
    private Point balance = new Point(1, 1);

    Account add(long cents) {
      balance = new Point(balance.x() + cents, 1);
      return this;
    }
  }

  @JsonInclude(JsonInclude.Include.NON_EMPTY)
  @NoArgsConstructor
  @AllArgsConstructor
  static class User {
    public List<String> roles = List.of("user");
  }

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  interface Listed {}

  record Unlisted(long cents) implements Listed {}

  record Bill(Listed payment) {}

  /** What it holds is no data. */
  @NoArgsConstructor
  @AllArgsConstructor
  static class Holder {
    public String id;
    private Object lock;

    public Object lock() {
      return lock;
    }
  }

  static List<Case> all() {
    return List.of(
        of(Hidden.class, d -> new Hidden(d.text(), d.number()), "Hidden", "'balance'", "accessor"),
        of(
            Drawing.class,
            d -> new Drawing(d.list(() -> new Circle(d.number()))),
            "Drawing",
            "'shapes'",
            "@JsonTypeInfo"),
        of(Shape.class, d -> new Circle(d.number()), "Shape", "@JsonTypeInfo"),
        of(
            Grid.class,
            d -> new Grid(Map.of(new Point(d.number(), 1), d.text())),
            "Grid",
            "'cells'",
            "@JsonValue"),
        of(Game.class, d -> new Game(d.orNull(new Board("b", Map.of()))), "Board", "'layers'"),
        of(Meeting.class, Lossy::meeting, "Meeting", "'start'", "ZonedDateTime"),
        of(
            Kennel.class,
            d -> new Kennel(d.list(() -> d.below(5) == 0 ? new Dog(d) : new Animal(d.text()))),
            "Kennel",
            "'animals'",
            "Dog",
            "@JsonTypeInfo"),
        of(Cat.class, d -> d.below(5) == 0 ? new Lion() : new Cat(), "Lion", "@JsonTypeInfo"),
        of(
            Event.class,
            d -> new Event(Map.of("at", List.of(d.below(5) == 0 ? d.uuid() : d.text()))),
            "Event",
            "'payload'",
            "UUID",
            "exact type"),
        of(
            Bag.class,
            d -> new Bag(d.below(5) == 0 ? Set.of(d.text()) : d.list(d::text)),
            "Bag",
            "'items'",
            "exact type"),
        of(Ranking.class, Lossy::ranking, "Ranking", "'names'", "comparator"),
        of(
            Nickname.class,
            d -> new Nickname(d.orNull(Optional.of(d.text()))),
            "Nickname",
            "'value'",
            "Optional.empty()"),
        of(Doubling.class, d -> new Doubling(d.number()), "Doubling", "'amount'", "constructor"),
        of(
            Secured.class,
            d -> new Secured(d.text(), d.below(5) == 0 ? d.text() : null),
            "Secured",
            "'hash'",
            "WRITE_ONLY"),
        of(
            SecuredBean.class,
            d -> new SecuredBean(d.text(), d.below(5) == 0 ? d.text() : null),
            "SecuredBean",
            "'hash'",
            "WRITE_ONLY"),
        of(Dated.class, d -> new Dated(d.orNull(d.instant())), "Dated", "'created'", "READ_ONLY"),
        of(
            Login.class,
            d -> new Login(d.orNull(new Hashed(d.text()))),
            "Hashed",
            "password",
            "@JsonCreator"),
        of(
            Session.class,
            d -> new Session(d.orNull(new Token(d))),
            "Session",
            "'token'",
            "@JsonCreator"),
        of(
            Timed.class,
            d -> new Timed(d.text(), d.orNull(Clock.systemUTC())),
            "Timed",
            "'clock'",
            "transient"),
        of(Parent.class, Lossy::parent, "Child", "'parent'", "transient"),
        of(Account.class, d -> new Account().add(d.below(4) / 3), "Account", "'balance'"),
        of(KotlinTicket.class, Lossy::ticket, "KotlinTicket", "'state'"),
        of(User.class, d -> new User(d.list(d::text)), "User", "'roles'"),
        of(Bill.class, d -> new Bill(new Unlisted(1)), "Bill", "Unlisted", "@JsonSubTypes"),
        of(Holder.class, d -> new Holder("h", d.orNull(new Object())), "Holder", "'lock'"),
        of(
            KotlinPrices.class,
            d -> KotlinPrices.of(d.number()),
            "KotlinPrices",
            "'prices'",
            "jackson-module-kotlin"),
        of(Post.class, Lossy::post, "Tags", "'owner'"),
        of(
            Club.class,
            d -> new Club(new HashSet<>(d.list(() -> new Member(d.text(), d.number())))),
            "Member",
            "'dues'"),
        of(KotlinSecret.class, d -> new KotlinSecret(d.text(), d.below(9)), "KotlinSecret", "pin"),
        of(
            KotlinScaled.class,
            d -> new KotlinScaled(d.number()),
            "KotlinScaled",
            "cents",
            "@JsonCreator"),
        of(
            KotlinInvoice.class,
            d -> new KotlinInvoice(new KotlinPayment.Card(d.text())),
            "KotlinInvoice",
            "'payment'",
            "@JsonTypeInfo"));
  }

  private static <T> Case of(Class<T> type, Function<Dice, T> maker, String... words) {
    return new Case(new Specimen<>(type, maker), List.of(words));
  }

  private static Meeting meeting(Dice d) {
    ZoneId zone = ZoneId.of("Asia/Tokyo");
    return new Meeting(d.orNull(GregorianCalendar.from(d.instant().atZone(zone))));
  }

  private static Ranking ranking(Dice d) {
    SortedSet<String> names = d.flag() ? new TreeSet<>() : new TreeSet<>(Comparator.reverseOrder());
    names.addAll(d.list(d::text));
    return new Ranking(names);
  }

  private static Parent parent(Dice d) {
    Parent parent = new Parent();
    parent.children.addAll(d.list(() -> new Child(d.text(), parent)));
    return parent;
  }

  private static KotlinTicket ticket(Dice d) {
    return d.below(4) == 0 ? new KotlinTicket("t").pay() : new KotlinTicket("t");
  }

  private static Post post(Dice d) {
    Tags tags = new Tags();
    tags.owner = d.text();
    tags.addAll(d.list(d::text));
    return new Post(d.orNull(tags));
  }
}

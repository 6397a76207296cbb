package dev.stagebatch.spring.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIdentityInfo;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.ObjectIdGenerators;
import dev.stagebatch.ResourceType;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.annotation.Id;
import org.springframework.data.annotation.Version;

/** Beans whose ids and versions are declared in less common ways. */
class EntityShapesTest extends RepositoryFixture {
  @JsonIdentityInfo(generator = ObjectIdGenerators.IntSequenceGenerator.class)
  static class Order {
    public Long id;
    @Version public Long version;
    public List<Line> lines = new ArrayList<>();
  }

  static class Line {
    public Order order;
  }

  interface Orders extends StagebatchRepository<Order, Long> {}

  @Test
  void aVersionedEntityStaysTheTargetOfItsChildren() {
    Order order = new Order();
    order.lines.add(new Line());
    order.lines.get(0).order = order;
    Orders orders = repository(Orders.class);

    Order read = orders.findById(orders.save(order).id).orElseThrow();

    assertThat(read.lines.get(0).order).isSameAs(read);
  }

  static class Note {
    @Id private String _id;
    @Version private Long version = 0L;

    public String getId() {
      return _id;
    }

    public void setId(String id) {
      _id = id;
    }

    public long getVersion() {
      return version;
    }
  }

  static class Memo extends Note {}

  interface Notes extends StagebatchRepository<Note, String> {}

  @Test
  void anIdMayHaveAnUnderscoreAndAVersionAGetterThatUnboxes() {
    Notes notes = repository(Notes.class);

    Note saved = notes.save(notes.save(new Note()));

    assertThat(storedJson("note", saved.getId())).isEqualTo("{\"id\":\"" + saved.getId() + "\"}");
    assertThat(notes.findById(saved.getId()).orElseThrow().getVersion())
        .isEqualTo(saved.getVersion());
  }

  static class Page {
    @Id private Long _id;
    @Version private Long _version;

    public Long getId() {
      return _id;
    }

    public Long getVersion() {
      return _version;
    }
  }

  interface Pages extends StagebatchRepository<Page, Long> {
    List<Page> findByIdIn(List<Long> ids);
  }

  interface PagesByVersion extends StagebatchRepository<Page, Long> {
    long deleteByVersionIsNull();
  }

  @Test
  void aQueryKnowsAnIdAndAVersionByTheirGetters() {
    assertThatThrownBy(() -> repository(PagesByVersion.class))
        .hasMessageContaining("is the version");
    Pages pages = repository(Pages.class);

    Long id = pages.save(new Page()).getId();

    assertThat(pages.findByIdIn(List.of(id))).hasSize(1);
    assertThat(store.scans()).isEmpty();
  }

  record Library(String id, String version, @Version @JsonIgnore Long _version) {}

  interface Libraries extends StagebatchRepository<Library, String> {}

  static class Release extends Order {
    @SuppressWarnings("HidingField") // on purpose
    public String version;
  }

  interface Releases extends StagebatchRepository<Release, Long> {}

  @Test
  void anotherPropertyNamedVersionIsKeptOrRefused() {
    repository(Libraries.class).save(new Library("a", "1.2", null));

    assertThat(storedJson("library", "a")).isEqualTo("{\"id\":\"a\",\"version\":\"1.2\"}");
    assertThatThrownBy(() -> repository(Releases.class))
        .hasMessageContaining("two fields named 'version'");
    assertThatThrownBy(() -> repository(Orders.class).save(new Release()))
        .hasMessageContaining("two fields named 'version'");
  }

  interface Locked {
    @Version
    Long version();
  }

  record Account(String id, Long version, int cents) implements Locked {}

  interface Accounts extends StagebatchRepository<Account, String> {}

  record Wallet(String id, Long lock) implements Locked {
    @Override
    public Long version() {
      return lock;
    }
  }

  interface Wallets extends StagebatchRepository<Wallet, String> {}

  @Test
  void aVersionOnAnAccessorIsNeverIgnored() {
    Accounts accounts = repository(Accounts.class);
    Long first = accounts.save(new Account("a", null, 0)).version();
    accounts.save(new Account("a", first, 10));

    assertThatThrownBy(() -> accounts.save(new Account("a", first, 1)))
        .isInstanceOf(OptimisticLockingFailureException.class);
    assertThatThrownBy(() -> repository(Wallets.class))
        .hasMessageContaining("on the method version");
  }

  @SuppressWarnings("InconsistentCapitalization") // on purpose
  static class Login {
    public String id;
    private final String userName = "Ada";
    private final String username = "ada@example.org";

    public String getUserName() {
      return userName;
    }

    public String getUsername() {
      return username;
    }
  }

  interface Logins extends StagebatchRepository<Login, String> {
    int countByUserName(String name);

    int countByUsername(String name);
  }

  @Test
  void propertiesThatDifferOnlyInCaseAreKeptApart() {
    Logins logins = repository(Logins.class);
    logins.save(new Login());

    assertThat(logins.countByUserName("Ada")).isOne();
    assertThat(logins.countByUsername("ada@example.org")).isOne();
  }

  interface Identified<I> {
    @Id
    I getId();
  }

  static class Card implements Identified<String> {
    private String _id;

    @Override
    public String getId() {
      return _id;
    }
  }

  interface Cards extends StagebatchRepository<Card, String> {}

  record Book(@Id String _id, @Version Long _version) implements Identified<String> {
    @JsonIgnore
    @Override
    public String getId() {
      return _id;
    }

    @JsonIgnore
    public Long getVersion() {
      return _version;
    }
  }

  interface Books extends StagebatchRepository<Book, String> {}

  @Test
  void anUnderscoredFieldIsStoredUnderItsOwnNameOrItsGetters() {
    String card = repository(Cards.class).save(new Card()).getId();
    repository(Books.class).save(new Book("b", null));

    assertThat(storedJson("card", card)).isEqualTo("{\"id\":\"" + card + "\"}");
    assertThat(storedJson("book", "b")).isEqualTo("{\"_id\":\"b\"}");
  }

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes(@JsonSubTypes.Type(Circle.class))
  interface Shape {
    @Id
    String id();
  }

  record Circle(String id) implements Shape {}

  interface Shapes extends StagebatchRepository<Shape, String> {}

  @Test
  void theBeanGivesTheIdOfAnInterface() {
    Shapes shapes = repository(Shapes.class, ResourceType.of("shape", Shape.class, Shape::id));

    shapes.save(new Circle("c"));

    assertThat(shapes.findById("c")).contains(new Circle("c"));
  }

  static class Ticket {
    public long number;
  }

  interface Tickets extends StagebatchRepository<Ticket, Long> {}

  @Test
  void anIdThatCannotBeGeneratedMustBeAssigned() {
    Shapes shapes =
        repository(
            Shapes.class,
            ResourceType.of("shape", Shape.class, shape -> String.valueOf(shape.id())));
    Tickets tickets =
        repository(
            Tickets.class,
            ResourceType.of("ticket", Ticket.class, ticket -> Long.toString(ticket.number)));

    assertThatThrownBy(() -> shapes.save(new Circle(null))).hasMessageContaining("the id null");
    assertThatThrownBy(() -> tickets.save(new Ticket())).hasMessageContaining("the id 0");
    assertThat(shapes.count() + tickets.count()).isZero();
  }

  static class Reorder extends Order {
    @SuppressWarnings("HidingField") // on purpose
    public Long id;
  }

  @Test
  void aRedeclaredIdIsRefused() {
    assertThatThrownBy(() -> repository(Orders.class).save(new Reorder()))
        .hasMessageContaining("two fields named 'id'");
  }

  interface Memos extends StagebatchRepository<Note, String> {
    List<Memo> findAllBy();
  }

  @Test
  void aQueryCannotPromiseASubtype() {
    assertThatThrownBy(() -> repository(Memos.class))
        .hasStackTraceContaining("whole entities of the repository's class");
  }
}

package dev.stagebatch.spring.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIdentityInfo;
import com.fasterxml.jackson.annotation.ObjectIdGenerators;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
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

  interface Memos extends StagebatchRepository<Note, String> {
    List<Memo> findAllBy();
  }

  @Test
  void aQueryCannotPromiseASubtype() {
    assertThatThrownBy(() -> repository(Memos.class))
        .hasStackTraceContaining("whole entities of the repository's class");
  }
}

package dev.stagebatch.spring.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonAlias;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.ResourceType;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.domain.Sort;

/** Derived queries find what older classes, and other codecs, have stored. */
class ChangedClassTest extends RepositoryFixture {
  record User(
      String id,
      @JsonAlias("mail") String email,
      String plan,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean blocked,
      int logins) {
    User {
      plan = plan == null ? "free" : plan;
    }
  }

  interface Users extends StagebatchRepository<User, String> {
    List<User> findByEmail(String email);

    List<User> findByPlanOrderById(String plan);

    List<User> findByBlockedFalseAndLoginsLessThan(int logins);
  }

  private static final User OLD = new User("old", "a@x", "free", false, 0);
  private static final User NEW = new User("new", "a@x", "free", false, 1);

  @Test
  void anIndexGivesItsFormerPathsAndDefaultToTheQuery() {
    storeJson("user", "{\"id\":\"old\",\"mail\":\"a@x\"}");
    Users users =
        repository(
            Users.class,
            ResourceType.of("user", User.class, User::id)
                .index(Field.of("email", String.class).formerly("mail", "address"))
                .index(Field.of("plan", String.class).orElse("free")));
    users.save(NEW);

    assertThat(users.findByEmail("a@x")).containsExactly(NEW, OLD);
    assertThat(users.findByPlanOrderById("free")).containsExactly(NEW, OLD);
    assertThat(store.scans()).isEmpty();
  }

  @Test
  void withoutAnIndexTheClassGivesItsAliasesAndPrimitiveDefaults() {
    storeJson("user", "{\"id\":\"old\",\"mail\":\"a@x\"}");
    Users users = repository(Users.class);
    users.save(NEW);

    assertThat(users.findByEmail("a@x")).containsExactly(NEW, OLD);
    assertThat(users.findByBlockedFalseAndLoginsLessThan(2)).containsExactly(NEW, OLD);
  }

  record Event(UUID id, Optional<String> label, Date time) {}

  interface Events extends StagebatchRepository<Event, UUID> {
    List<Event> findByLabel(String label);

    List<Event> findByTimeAfter(Date time);

    List<Event> findByIdGreaterThanOrderById(UUID id);
  }

  @Test
  @SuppressWarnings("JavaUtilDate") // Entities that come from JPA often have one.
  void comparesOptionalsDatesAndUuidIds() {
    Events events = repository(Events.class);
    Event first = events.save(new Event(null, Optional.of("a"), new Date(1000)));
    Event second = events.save(new Event(null, Optional.empty(), new Date(2000)));

    assertThat(events.findByLabel("a")).containsExactly(first);
    assertThat(events.findByTimeAfter(first.time())).containsExactly(second);
    assertThat(events.findByIdGreaterThanOrderById(first.id())).containsExactly(second);
  }

  record Tag(String id, String label, String color) {}

  interface Tags extends StagebatchRepository<Tag, String> {
    List<Tag> findByLabel(String label);
  }

  @Configuration
  static class OwnCodec {
    @Bean
    ResourceType<Tag> tagType() {
      JsonCodec<Tag> jackson = JsonCodec.of(JsonCodec.defaultMapper(), Tag.class);
      JsonCodec<Tag> own =
          new JsonCodec<>() {
            @Override
            public String encode(Tag value) {
              return jackson.encode(value);
            }

            @Override
            public Tag decode(String json) {
              return jackson.decode(json);
            }
          };
      return ResourceType.of("label", own, Tag::id).index(Field.of("label", String.class));
    }
  }

  @Test
  void aCodecOfTheUsersOwnAllowsOnlyIndexedProperties() {
    Tags tags = start(List.of(Tags.class), List.of(OwnCodec.class)).getBean(Tags.class);
    Tag tag = tags.save(new Tag("t", "urgent", "red"));

    assertThat(tags.findByLabel("urgent")).containsExactly(tag);
    assertThat(storedJson("label", "t")).contains("urgent");
    assertThatThrownBy(() -> tags.findAll(Sort.by("color")))
        .hasMessageContaining("declaring an index");
  }
}

package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.stagebatch.internal.batch.Op;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ResourceTypeTest {
  record Person(String id, String boss) {}

  private static final ResourceType<Person> PERSON =
      ResourceType.of("person", Person.class, Person::id);
  private static final Person ADA = new Person("ada", "bea");

  @Test
  void addingAReferenceLeavesTheOriginalTypeAlone() {
    assertThat(refs(PERSON.references(PERSON, Person::boss), ADA))
        .containsExactly(PERSON.key("bea"));
    assertThat(refs(PERSON, ADA)).isEmpty();
  }

  @Test
  void aNullTargetIdMeansNoReference() {
    assertThat(refs(PERSON.references("person", Person::boss), new Person("ada", null))).isEmpty();
  }

  @Test
  void referencesAddUpSortedAndWithoutRepeats() {
    ResourceKey desk = new ResourceKey("desk", "7");
    ResourceType<Person> type =
        PERSON
            .references("person", Person::boss)
            .referencesAll(person -> List.of(PERSON.key("bea"), desk, desk));

    assertThat(refs(type, ADA)).containsExactly(desk, PERSON.key("bea"));
  }

  @Test
  void aNullFromAnExtractorIsReportedWithItsResource() {
    assertThatNullPointerException()
        .isThrownBy(() -> refs(PERSON, new Person(null, null)))
        .withMessageContaining("type person");
    assertThatNullPointerException()
        .isThrownBy(() -> refs(PERSON.referencesAll(person -> null), ADA))
        .withMessageContaining("person/ada");
    assertThatNullPointerException()
        .isThrownBy(
            () -> refs(PERSON.referencesAll(person -> Arrays.asList(PERSON.key("x"), null)), ADA))
        .withMessageContaining("person/ada");
  }

  @Test
  void aBadTargetIdIsReportedWithTheResourceThatHoldsIt() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> refs(PERSON.references(PERSON, Person::boss), new Person("ada", "")))
        .withMessageContainingAll("person/ada", "1 to 1,024");
  }

  @Test
  void badNamesAreRefusedAtSetUp() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ResourceType.of("a b", Person.class, Person::id));
    assertThatIllegalArgumentException().isThrownBy(() -> PERSON.references("", Person::boss));
  }

  private static List<ResourceKey> refs(ResourceType<Person> type, Person person) {
    return type.write(person, Op.ANY_VERSION).content().orElseThrow().refs();
  }
}

package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializationFeature;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.testkit.MockStore;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A condition means what the type's own mapper writes. */
class ConditionsTest {
  enum Status {
    OPEN,
    CLOSED;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  record Address(String city) {}

  record Person(
      String fullName,
      Status status,
      Address address,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER) Status former,
      @JsonFormat(shape = JsonFormat.Shape.STRING) long number,
      @JsonFormat(shape = JsonFormat.Shape.NUMBER) boolean member) {}

  static class Flat {
    @JsonUnwrapped(prefix = "home_")
    public Address address;
  }

  private static final ObjectMapper OWN =
      new ObjectMapper()
          .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING)
          .enable(DeserializationFeature.READ_ENUMS_USING_TO_STRING);

  @AutoClose private static final MockStore STORE = MockStore.start();

  private final ResourceType<Person> person =
      ResourceType.of("person", JsonCodec.of(OWN, Person.class), Person::fullName);
  private final Query<Person> all = Query.of(person);

  @Test
  void aConstantIsComparedAsItsFieldIsWritten() {
    Person ada = new Person("Ada", Status.OPEN, null, Status.CLOSED, 7, true);
    STORE.client().write(person, ada);
    STORE.client().write(person, new Person("Bo", Status.CLOSED, null, Status.OPEN, 8, false));

    assertThat(
            List.of(
                all.where("status", Status.OPEN),
                all.where("status", "open"),
                all.where("former", Status.CLOSED),
                all.where("former", 1),
                all.where("number", 7L),
                all.where("number", 7),
                all.where("number", "7"),
                all.where("member", true)))
        .allSatisfy(query -> assertThat(STORE.client().query(query)).containsExactly(ada));
  }

  @ParameterizedTest
  @CsvSource({"fullName, full_name", "address.city, address", "stauts, status"})
  void aNameThatTheClassDoesNotWriteIsWarnedOfOnce(String name, String real) {
    assertThat(Warnings.during(() -> all.where(name, "a").where(name, 1)))
        .singleElement()
        .asString()
        .contains("person", '"' + name + '"', "nearest is \"" + real + '"');
  }

  @Test
  void aNameThatAValueMayHaveIsNoCauseForAWarning() {
    Runnable queries =
        () -> {
          all.where("full_name", "a");
          where(Flat.class, "home_city");
          where(Repaired.Accessible.class, "cents");
          where(Map.class, "any");
          where(JsonNode.class, "any");
          where(Survivors.Payment.class, "number");
          where(Survivors.Extensible.class, "any");
        };

    assertThat(Warnings.during(queries)).isEmpty();
  }

  @Test
  void aNullIsRefusedWithTheFieldAndTheWayOut() {
    assertThatNullPointerException()
        .isThrownBy(() -> all.where("full_name", (String) null))
        .withMessageContainingAll("\"full_name\"", "isMissing()");
  }

  private static <T> void where(Class<T> type, String name) {
    Query.of(ResourceType.of("any", type, value -> "a")).where(name, "a");
  }
}

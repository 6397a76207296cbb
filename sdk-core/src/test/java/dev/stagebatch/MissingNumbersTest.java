package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.resource.StoredResource;
import java.util.List;
import org.junit.jupiter.api.Test;

class MissingNumbersTest {
  record Price(long cents) {}

  private final ResourceType<Price> type = ResourceType.of("price", Price.class, price -> "p");

  @Test
  void aStoredNullOrEmptyTextIsNotReadAsZero() {
    for (String json : List.of("{\"cents\":null}", "{\"cents\":\"\"}")) {
      assertThatThrownBy(() -> type.decode(new StoredResource(type.key("p"), 1, json)))
          .isInstanceOf(ValueMappingException.class)
          .hasMessageContaining("field 'cents'");
    }
  }

  @Test
  void aFieldAddedToTheClassLaterReadsAsItsDefault() {
    assertThat(type.decode(new StoredResource(type.key("p"), 1, "{}"))).isEqualTo(new Price(0));
  }
}

package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import com.fasterxml.jackson.datatype.jsr310.ser.LocalDateSerializer;
import com.fasterxml.jackson.module.kotlin.KotlinModule;
import dev.stagebatch.JsonCodec;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class DefaultMapperTest {
  private static final AtomicInteger MADE = new AtomicInteger();

  interface Fee {}

  record Flat(BigDecimal amount, byte rank) implements Fee {}

  record Tariff(Fee fee, Repaired.Price price) {}

  record Cell(int row) {
    @JsonCreator
    static Cell parse(String text) {
      return new Cell(Integer.parseInt(text.substring(1)));
    }

    @JsonValue
    String text() {
      return "r" + row;
    }
  }

  record Sheet(Map<Cell, String> cells) {}

  static class Inner {
    public String id;
    long hidden;
  }

  record Outer(Inner inner, Object last) {}

  record Counted(String id, List<Object> parts, Survivors.Line line) {
    Counted {
      MADE.incrementAndGet();
    }
  }

  @Test
  void aModuleIsAddedWithoutLosingTheSettings() {
    ObjectMapper mapper =
        JsonCodec.defaultMapper()
            .registerModule(new SimpleModule().addAbstractTypeMapping(Fee.class, Flat.class));
    JsonCodec<Tariff> codec = JsonCodec.of(mapper, Tariff.class);
    Tariff tariff =
        new Tariff(new Flat(new BigDecimal("1.10"), (byte) 1), new Repaired.Price("p", 1990));

    assertThat(
            Warnings.during(() -> assertThat(codec.decode(codec.encode(tariff))).isEqualTo(tariff)))
        .isEmpty();
    assertThatThrownBy(() -> codec.decode("{\"fee\":{\"rank\":200}}")).hasMessageContaining("200");
  }

  @Test
  void withKotlinsModuleAnAbsentFieldTakesItsDefault() {
    ObjectMapper mapper =
        JsonCodec.defaultMapper().registerModule(new KotlinModule.Builder().build());
    JsonCodec<KotlinOrder> codec = JsonCodec.of(mapper, KotlinOrder.class);
    KotlinOrder order = new KotlinOrder("o", new KotlinUser("u", true), List.of(), 1);

    assertThat(codec.decode(codec.encode(order))).isEqualTo(order);
    assertThat(codec.decode("{\"id\":\"o\",\"prices\":[]}").getQuantity()).isEqualTo(1);
  }

  @Test
  void withKotlinsModuleAListOfAValueClassWorks() {
    ObjectMapper mapper =
        JsonCodec.defaultMapper().registerModule(new KotlinModule.Builder().build());
    JsonCodec<KotlinPrices> codec = JsonCodec.of(mapper, KotlinPrices.class);

    assertThat(codec.decode(codec.encode(KotlinPrices.of(7)))).isEqualTo(KotlinPrices.of(7));
  }

  @Test
  void aTimeModuleOfOnesOwnIsNotTakenForADuplicate() {
    ObjectMapper mapper =
        JsonCodec.defaultMapper()
            .registerModule(
                new JavaTimeModule()
                    .addSerializer(
                        LocalDate.class,
                        new LocalDateSerializer(DateTimeFormatter.BASIC_ISO_DATE)));

    assertThat(mapper.convertValue(LocalDate.of(2024, 3, 1), String.class)).isEqualTo("20240301");
  }

  @Test
  void aWriteThatFailsDoesNotUseUpTheCheck() {
    JsonCodec<Outer> codec = Codecs.of(Outer.class);
    codec.encode(new Outer(new Inner(), null));
    Inner changed = new Inner();
    changed.hidden = 1;

    assertThatThrownBy(() -> codec.encode(new Outer(changed, new Object())))
        .isInstanceOf(UncheckedIOException.class);
    assertThat(Warnings.during(() -> codec.encode(new Outer(changed, null))))
        .singleElement()
        .asString()
        .contains("'hidden'");
  }

  @Test
  void changingItLeavesTheDefaultCodecAlone() {
    JsonCodec.defaultMapper().enable(SerializationFeature.WRAP_ROOT_VALUE);

    assertThat(Codecs.of(Repaired.Price.class).encode(new Repaired.Price("p", 1990)))
        .isEqualTo("{\"id\":\"p\",\"amount\":1990}");
  }

  @Test
  void theRemedyForAMapsKeysWorks() {
    JsonCodec<Sheet> codec = Codecs.of(Sheet.class);
    Sheet sheet = new Sheet(Map.of(new Cell(7), "a"));

    assertThat(codec.decode(codec.encode(sheet))).isEqualTo(sheet);
  }

  @Test
  void onlyTheFirstValueOfItsKindIsReadBack() {
    JsonCodec<Counted> codec = Codecs.of(Counted.class);
    Counted value = new Counted("a", List.of("b", 1), new Survivors.Line("c", 1, BigDecimal.ONE));
    MADE.set(0);

    for (int i = 0; i < 1000; i++) {
      codec.encode(value);
    }

    assertThat(MADE).hasValue(1);
  }
}

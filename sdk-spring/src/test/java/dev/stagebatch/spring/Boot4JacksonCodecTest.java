package dev.stagebatch.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonAlias;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.testkit.MockStoreExtension;
import java.math.BigDecimal;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.PropertyNamingStrategies.SnakeCaseStrategy;
import tools.jackson.databind.annotation.JsonNaming;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.json.JsonMapper;

/** The manual's codec on Jackson 3, and what it gives up. Only Boot 4 brings that library. */
@ExtendWith(MockStoreExtension.class)
class Boot4JacksonCodecTest {
  // snippet: jackson3-codec
  record Jackson3Codec<T>(JsonMapper mapper, Class<T> type) implements JsonCodec<T> {
    @Override
    public String encode(T value) {
      return mapper.writeValueAsString(value);
    }

    @Override
    public T decode(String json) {
      return mapper.readValue(json, type);
    }
  }

  static final JsonMapper MAPPER =
      JsonMapper.builder() // tools.jackson.databind.json.JsonMapper
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .disable(DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
          .enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
          .build();

  @JsonNaming(SnakeCaseStrategy.class)
  record Invoice(String id, long totalCents, OffsetDateTime issuedAt) {}

  static final Field<Long> TOTAL_CENTS = Field.of("total_cents", Long.class);
  static final ResourceType<Invoice> INVOICE =
      ResourceType.of("invoice", new Jackson3Codec<>(MAPPER, Invoice.class), Invoice::id)
          .index(TOTAL_CENTS);
  // end snippet

  private static final OffsetDateTime ISSUED = OffsetDateTime.parse("2024-03-15T10:30+02:00");
  private static final JsonCodec<Invoice> CODEC = new Jackson3Codec<>(MAPPER, Invoice.class);

  @Test
  void queriesAndIncrementsSeeTheNamesThatJackson3Writes(MyClient client) {
    client.write(INVOICE, new Invoice("i", 1990, ISSUED));
    client.increment(INVOICE, "i", TOTAL_CENTS, 10L);

    Field<OffsetDateTime> issuedAt = Field.of("issued_at", OffsetDateTime.class);
    assertThat(
            client.query(Query.of(INVOICE).where(TOTAL_CENTS.is(2000L).and(issuedAt.is(ISSUED)))))
        .containsExactly(new Invoice("i", 2000, ISSUED));
  }

  @Test
  void theDefaultCodecWarnsOfJackson3sAnnotation(MyClient client) {
    ResourceType<Invoice> type = ResourceType.of("invoice", Invoice.class, Invoice::id);

    assertThatThrownBy(() -> client.write(type, new Invoice("i", 1990, ISSUED)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("Jackson 3's @JsonNaming");
  }

  record Reading(ZonedDateTime at, Map<String, Object> values) {}

  @Test
  void theSettingsKeepDigitsAndZones() {
    JsonCodec<Reading> codec = new Jackson3Codec<>(MAPPER, Reading.class);
    Reading reading =
        new Reading(
            ZonedDateTime.parse("2024-03-15T10:30+01:00[Europe/Paris]"),
            Map.of("price", new BigDecimal("0.12345678901234567890")));

    Reading back = codec.decode(codec.encode(reading));

    assertThat(back).isEqualTo(reading);
    assertThat(back.at().getZone()).isEqualTo(reading.at().getZone());
  }

  record FractionalInvoice(String id, BigDecimal total_cents) {}

  @Test
  void theSettingsReadAnAbsentNumberAsZeroAndRefuseAFraction(MyClient client) {
    assertThat(CODEC.decode("{\"id\":\"i\"}").totalCents()).isZero();

    client.write(
        ResourceType.of("invoice", FractionalInvoice.class, FractionalInvoice::id),
        new FractionalInvoice("i", new BigDecimal("1.5")));
    assertThatThrownBy(() -> client.find(INVOICE, "i")).isInstanceOf(ValueMappingException.class);
  }

  @Test
  void evenStrictModeNoticesNeitherAWrongPathNorAnUnknownMember(MyClient client) {
    client.write(INVOICE, new Invoice("i", 1990, ISSUED));

    assertThat(client.count(Query.of(INVOICE).where(Field.of("totalCents", Long.class).is(1990L))))
        .isZero();
    assertThat(CODEC.encode(CODEC.decode("{\"id\":\"i\",\"note\":\"paid\"}")))
        .doesNotContain("paid");
  }

  enum State {
    PAID;

    @Override
    public String toString() {
      return "paid in full";
    }
  }

  record Payment(String id, State state) {}

  @Test
  void aConditionSpellsAnEnumAsTheDefaultCodecDoes(MyClient client) {
    ResourceType<Payment> type =
        ResourceType.of("payment", new Jackson3Codec<>(MAPPER, Payment.class), Payment::id);
    client.write(type, new Payment("p", State.PAID));

    assertThat(client.count(Query.of(type).where(Field.of("state", State.class).is(State.PAID))))
        .isZero();
    assertThat(
            client.count(Query.of(type).where(Field.of("state", String.class).is("paid in full"))))
        .isOne();
  }

  record OldItem(String id, long qty) {}

  record Item(String id, @JsonAlias("qty") long stock) {}

  @Test
  void anIncrementKnowsAnAliasOnlyThroughFormerly(MyClient client) {
    ResourceType<OldItem> old = ResourceType.of("item", OldItem.class, OldItem::id);
    ResourceType<Item> item =
        ResourceType.of("item", new Jackson3Codec<>(MAPPER, Item.class), Item::id);
    Field<Long> stock = Field.of("stock", Long.class);
    client.write(old, new OldItem("a", 40));
    client.write(old, new OldItem("b", 40));

    client.increment(item, "a", stock.formerly("qty"), 1L);
    client.increment(item, "b", stock, 1L);

    assertThat(client.query(Query.of(item).where(stock.formerly("qty").is(41L))))
        .containsExactly(new Item("a", 41));
    assertThat(client.count(Query.of(item).where(stock.is(1L)))).isOne();
  }
}

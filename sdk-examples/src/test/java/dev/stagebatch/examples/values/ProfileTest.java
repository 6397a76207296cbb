package dev.stagebatch.examples.values;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.testkit.MockStoreExtension;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class ProfileTest {
  record Full(String id, String name, BigDecimal credit, List<String> tags) {}

  @JsonIgnoreProperties({"credit", "tags"})
  record Narrow(String id, String name) {}

  private static final ResourceType<Full> FULL = ResourceType.of("profile", Full.class, Full::id);
  private static final ResourceType<Narrow> NARROW =
      ResourceType.of("profile", Narrow.class, Narrow::id);

  @BeforeEach
  void storeMoreFields(MyClient client) {
    client.write(FULL, new Full("p", "Ada", new BigDecimal("10.10"), List.of("vip")));
  }

  @Test
  void aRecordDropsTheFieldsThatItIgnores(MyClient client) {
    client.write(NARROW, client.find(NARROW, "p").orElseThrow());

    assertThat(client.find(FULL, "p")).contains(new Full("p", "Ada", null, null));
  }

  @Test
  void aProfileKeepsThemDigitForDigit(MyClient client) {
    client.write(Profile.TYPE, client.find(Profile.TYPE, "p").orElseThrow().renamed("Grace"));

    assertThat(client.find(FULL, "p"))
        .contains(new Full("p", "Grace", new BigDecimal("10.10"), List.of("vip")));
  }

  record Invoice(String id, BigDecimal total) {}

  @Test
  void aModuleIsAddedToTheDefaultMapper(MyClient client) {
    SimpleModule module =
        new SimpleModule().addSerializer(BigDecimal.class, ToStringSerializer.instance);
    // snippet: own-module
    ObjectMapper mapper = JsonCodec.defaultMapper().registerModule(module);
    ResourceType<Invoice> type =
        ResourceType.of("invoice", JsonCodec.of(mapper, Invoice.class), Invoice::id);
    // end snippet
    Invoice invoice = new Invoice("i", new BigDecimal("19.90"));
    client.write(type, invoice);

    assertThat(client.query(Query.of(type).where("total", "19.90"))).containsExactly(invoice);
  }

  record Box<T>(String id, T content) {}

  @Test
  void aGenericTypeComesBackWithItsTypeArgument(MyClient client) {
    // snippet: generic-codec
    ResourceType<Box<Instant>> type =
        ResourceType.of("box", JsonCodec.of(new TypeReference<Box<Instant>>() {}), Box::id);
    // end snippet
    client.write(type, new Box<>("b", Instant.EPOCH));

    assertThat(client.find(type, "b")).contains(new Box<>("b", Instant.EPOCH));
  }
}

package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class ValuesTest extends Contract {
  record Price(String id, BigDecimal amount, String note, OffsetDateTime at) {}

  record Brief(String id, String note) {}

  private static final ResourceType<Price> PRICE = ResourceType.of("price", Price.class, Price::id);
  private static final Path ACCEPTED = Path.of("../../../shared/data/json-accepted");

  @Test
  void idsAreOpaqueAndCaseSensitive() {
    List<String> ids =
        List.of(
            "a/b",
            "50%",
            "a+b",
            "a b",
            "a%20b",
            "ü",
            "u" + (char) 0x308,
            "a",
            "A",
            "a ",
            "..",
            "1",
            "01",
            "NULL",
            "'; --",
            "\"",
            "\\",
            "{a,b}",
            "\n",
            "😀");
    List<Item> items = ids.stream().map(id -> item(id, ids.indexOf(id), id)).toList();

    execute(batch().writeAll(ITEM, items));

    assertThat(other.findAll(ITEM, ids).values()).containsExactlyElementsOf(items);
    for (String id : ids) {
      assertThat(ids(other, ALL.referencing(ITEM, id))).containsExactly(id);
    }
  }

  @Test
  void digitsScaleOffsetsAndOddCharactersComeBackAsTheyWentIn() {
    OffsetDateTime at = OffsetDateTime.parse("2026-03-01T10:15:30.123456789+05:45");
    String note = "nul \0 lone " + (char) 0xd800 + " pair 😀 \\u0000 " + (char) 0xffff;
    List<Price> prices =
        Stream.of("0.000", "10.10", "1234567890123456789012345678901234567.890", "1E+3")
            .map(amount -> new Price(amount, new BigDecimal(amount), note, at))
            .toList();

    execute(batch().writeAll(PRICE, prices));

    assertThat(other.query(Query.of(PRICE).where("note", note))).containsExactlyElementsOf(prices);
    assertThat(other.find(PRICE, "10.10")).contains(prices.get(1));
  }

  @Test
  void aValueIsTakenWhenItIsWrittenAndEachReadIsAFreshObject() {
    client.runInTransaction(
        tx -> {
          Item mutable = new Item("a", 1, new ArrayList<>());
          tx.write(ITEM, mutable);
          mutable.refs().add("changed after the write");
          get(tx, "a").refs().add("changed after a read");
          assertThat(get(tx, "a")).isEqualTo(item("a", 1));
        });

    client.runInTransaction(
        tx -> {
          get(tx, "a").refs().add("changed after a read");
          assertThat(get(tx, "a")).isEqualTo(item("a", 1));
        });
  }

  @Test
  void aClassThatLacksAFieldReadsTheRestAndItsWriteReplacesTheWholeValue() {
    ResourceType<Brief> brief = ResourceType.of("price", Brief.class, Brief::id);
    client.write(PRICE, new Price("p", BigDecimal.TEN, "hello", null));

    client.write(brief, client.find(brief, "p").orElseThrow());

    assertThat(client.find(PRICE, "p")).contains(new Price("p", null, "hello", null));
  }

  @Test
  void aValueThatDoesNotFitItsClassNamesTheKeyAndTheField() {
    client.write(VerbatimCodec.as("item", "a"), "{\"id\":\"a\",\"n\":\"many\"}");

    assertThatThrownBy(() -> client.find(ITEM, "a"))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContainingAll("item/a", "'n'");
  }

  @Test
  void everyDocumentThatParsersMustAcceptReadsBackTheSame() throws IOException {
    assumeTrue(Files.isDirectory(ACCEPTED));
    Map<String, String> documents = new TreeMap<>();
    BatchRequest.Builder all = batch();
    try (Stream<Path> files = Files.list(ACCEPTED)) {
      for (Path file : files.filter(each -> each.toString().endsWith(".json")).toList()) {
        String id = file.getFileName().toString();
        String json = "{\"field\":" + Files.readString(file) + "}";
        if (id.contains("duplicated_key")) {
          assertThatIllegalArgumentException()
              .isThrownBy(() -> all.write(VerbatimCodec.as("doc", id), json))
              .withMessageContaining("\"a\" is repeated");
        } else {
          all.write(VerbatimCodec.as("doc", id), json);
          documents.put(id, json);
        }
      }
    }

    execute(all);

    ObjectMapper oracle =
        new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);
    Map<String, String> read = other.findAll(VerbatimCodec.as("doc", "any"), documents.keySet());
    assertThat(read).hasSize(93);
    for (String id : documents.keySet()) {
      assertThat(oracle.readTree(read.get(id)))
          .as(id)
          .isEqualTo(oracle.readTree(documents.get(id)));
    }
  }
}

package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonAlias;
import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** The two writes that read first: one field of a resource, and all results of a query. */
@OnEveryStorage
class SetAndDeleteAllTest extends Contract {
  private static final Field<String> TITLE = Field.of("title", String.class);
  private static final Field<String> CITY = Field.of("address.city", String.class);
  private static final Field<String> OWNER = Field.of("owner", String.class);
  private static final ResourceType<Note> NOTE =
      ResourceType.of("note", Note.class, Note::id).references(ITEM, Note::owner);
  private static final ResourceType<String> RAW =
      ResourceType.of("note", VerbatimCodec.CODEC, json -> "a");

  record Address(String city, String zip) {}

  record Line(String text) {}

  record Note(
      String id,
      @JsonAlias("name") String title,
      @JsonAlias("addr") Address address,
      String owner,
      int stars,
      List<Line> lines,
      List<String> tags,
      @JsonFormat(pattern = "yyyy-MM-dd'T'HH:mmX", timezone = "UTC") Instant at,
      @JsonSerialize(using = Rounded.class) BigDecimal price) {
    public String getShout() {
      return "!";
    }
  }

  static final class Rounded extends JsonSerializer<BigDecimal> {
    @Override
    public void serialize(BigDecimal value, JsonGenerator out, SerializerProvider provider)
        throws IOException {
      out.writeNumber(value.setScale(2, RoundingMode.HALF_UP));
    }
  }

  @Test
  void otherMembersStayAsTheyAreWithoutAWarning() {
    storeRaw("'title':'old','unknown':[1.10,1e5,{'é':null}],'stars':'3'");
    System.setProperty("stagebatch.strict", "true");
    try {
      assertThat(client.set(NOTE, "a", TITLE, "new \"one\"")).isTrue();
    } finally {
      System.clearProperty("stagebatch.strict");
    }

    assertThat(raw())
        .isEqualTo("'title':'new \\'one\\'','unknown':[1.10,1e5,{'é':null}],'stars':'3'");
    assertThat(client.set(NOTE, "absent", TITLE, "new")).isFalse();
    assertThat(client.count(Query.of(NOTE))).isEqualTo(1);
  }

  @Test
  void formerPathsAndAliasesGoAndParentsAreFoundOrMade() {
    storeRaw("'name':'x','heading':'y'");
    client.set(NOTE, "a", TITLE.formerly("heading"), null);
    client.set(NOTE, "a", CITY, "Lyon");
    assertThat(raw()).isEqualTo("'title':null,'address':{'city':'Lyon'}");

    storeRaw("'town':'Lyon','addr':{'zip':'1'}");
    client.set(NOTE, "a", CITY.formerly("town"), "Bern");
    assertThat(raw()).isEqualTo("'addr':{'zip':'1','city':'Bern'}");

    storeRaw("'address':'Lyon'");
    client.set(NOTE, "a", CITY.formerly("address"), "Bern");
    assertThat(raw()).isEqualTo("'address':{'city':'Bern'}");
  }

  @Test
  void theValueGoesThroughThePropertysSerializer() {
    storeRaw("'price':1");

    client.set(NOTE, "a", Field.of("at", Instant.class), Instant.parse("2024-03-15T10:30:59Z"));
    client.set(NOTE, "a", Field.of("price", BigDecimal.class), new BigDecimal("1.999"));

    assertThat(raw()).isEqualTo("'price':2.00,'at':'2024-03-15T10:30Z'");
  }

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = Card.class, name = "card"),
    @JsonSubTypes.Type(value = Bank.class, name = "bank")
  })
  interface Payment {
    String id();
  }

  record Card(String id, @JsonSerialize(using = Rounded.class) BigDecimal price)
      implements Payment {}

  record Bank(String id, BigDecimal price, String bic) implements Payment {}

  static final class Settings {
    public String id;
    public Address address = new Address("Lyon", "69");
    public Payment payment;

    @JsonSerialize(contentUsing = Rounded.class)
    public Optional<BigDecimal> price = Optional.empty();

    @JsonFormat(pattern = "yyyy-MM-dd'T'HH:mm:ss", timezone = "Asia/Tokyo")
    public Date at;

    @JsonFormat(pattern = "yyyy-MM-dd'T'HH:mm:ss", timezone = "Asia/Tokyo")
    public Map<String, Date> times;

    public Duration pause;
  }

  @Test
  void theStoredSubtypeDecidesHowAndWhetherAFieldIsWritten() {
    ResourceType<Payment> payments = ResourceType.of("note", Payment.class, Payment::id);
    Field<BigDecimal> price = Field.of("price", BigDecimal.class);

    storeRaw("'kind':'bank'");
    client.set(payments, "a", price, new BigDecimal("1.999"));
    assertThat(raw()).isEqualTo("'kind':'bank','price':1.999");

    storeRaw("'kind':'card'");
    client.set(payments, "a", price, new BigDecimal("1.999"));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.set(payments, "a", Field.of("bic", String.class), "x"))
        .withMessageContaining("no property of the stored");
    assertThat(raw()).isEqualTo("'kind':'card','price':2.00");
  }

  @Test
  void whatTheClassReadsAfterwardsIsWhatWasSet() {
    ResourceType<Settings> type = ResourceType.of("note", Settings.class, settings -> settings.id);
    storeRaw("'payment':{'kind':'bank'}");

    client.set(type, "a", CITY, "Bern");
    client.set(type, "a", Field.of("price", BigDecimal.class), new BigDecimal("1.999"));
    client.set(type, "a", Field.of("at", Instant.class), Instant.EPOCH);

    assertThat(raw())
        .isEqualTo(
            "'payment':{'kind':'bank'},'address':{'city':'Bern','zip':'69'},'price':2.00,'at':'1970-01-01T09:00:00'");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.set(type, "a", Field.of("price", Double.class), 1.999))
        .withMessageContaining("changes its number");
  }

  @Test
  void nestedSubtypesMapsAndStoredSpellingsAreFollowed() {
    ResourceType<Settings> type = ResourceType.of("note", Settings.class, settings -> settings.id);
    Field<BigDecimal> price = Field.of("payment.price", BigDecimal.class);
    storeRaw("'payment':{'kind':'card'}");

    client.set(type, "a", price, new BigDecimal("1.999"));
    client.set(type, "a", Field.of("times.k", Instant.class), Instant.EPOCH);
    client.set(type, "a", Field.of("pause", String.class), "PT90M");

    assertThat(raw())
        .isEqualTo(
            "'payment':{'kind':'card','price':2.00},'times':{'k':'1970-01-01T09:00:00'},'pause':'PT90M'");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.set(type, "a", Field.of("payment.kind", String.class), "bank"))
        .withMessageContaining("names the subtype");
    for (String path : List.of("payment.bic", "payment.prise")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> client.set(type, "a", Field.of(path, String.class), "x"))
          .withMessageContaining("no property of the stored");
    }
    storeRaw("'payment':null");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.set(type, "a", price, new BigDecimal("1.999")))
        .withMessageContaining("differently by the subtypes");
  }

  @Test
  void keysOfOtherClassesAndTypeArgumentsAreFollowed() {
    record Box<V>(V content) {}
    record Ledger(String id, SortedMap<LocalDate, Payment> days, Box<Instant> box) {}
    ResourceType<Ledger> type = ResourceType.of("note", Ledger.class, Ledger::id);
    storeRaw("'days':{'2024-01-01':{'kind':'card'}},'box':{}");

    client.set(
        type, "a", Field.of("days.2024-01-01.price", BigDecimal.class), new BigDecimal("1.999"));
    client.set(
        type,
        "a",
        Field.of("box.content", OffsetDateTime.class),
        OffsetDateTime.parse("2024-01-01T02:00+02:00"));

    assertThat(raw())
        .isEqualTo(
            "'days':{'2024-01-01':{'kind':'card','price':2.00}},'box':{'content':'2024-01-01T00:00:00Z'}");
  }

  @Test
  @SuppressWarnings("UnusedMethod") // only the codec calls the constructor
  void anAbsentParentStartsFromWhatTheClassReadsForThatResource() {
    record Profile(String id, Address address) {
      Profile {
        address =
            address == null ? new Address(null, "zip of " + id.toUpperCase(Locale.ROOT)) : address;
      }
    }
    storeRaw("'address':null");

    client.set(ResourceType.of("note", Profile.class, Profile::id), "a", CITY, "Bern");

    assertThat(raw()).isEqualTo("'address':{'city':'Bern','zip':'zip of A'}");
  }

  @Test
  void referencesFollowTheValueAndThoseOfOtherWritersStay() {
    put(item("ada", 0), item("bob", 0), item("extra", 0));
    client.write(
        RAW.referencesAll(json -> List.of(ITEM.key("ada"), ITEM.key("extra"))),
        "{\"id\":\"a\",\"owner\":\"ada\"}");

    client.runInTransaction(
        tx -> {
          assertThat(tx.find(NOTE, "a")).isPresent();
          tx.increment(NOTE, "a", Field.of("stars", Integer.class), 2);
          tx.set(NOTE, "a", OWNER, "bob");
          tx.set(NOTE, "a", TITLE, "t");
        });

    assertThat(raw()).isEqualTo("'owner':'bob','stars':2,'title':'t'");
    assertThat(storeOf(client).admin().describe(NOTE.key("a")).refs())
        .containsExactly(ITEM.key("bob"), ITEM.key("extra"));
    assertThatThrownBy(() -> client.set(NOTE, "a", OWNER, "nobody"))
        .isInstanceOf(BatchRejectedException.class);
  }

  @Test
  void whatCannotWorkIsRefusedAndChangesNothing() {
    storeRaw("'address':[],'stars':1");
    long version = storeVersion();
    Map<String, ThrowingCallable> refusals =
        Map.of(
            "through an array", () -> client.set(NOTE, "a", CITY, "Lyon"),
            "lies in an array",
                () -> client.set(NOTE, "a", Field.of("lines.text", String.class), "x"),
            "is an array", () -> client.set(NOTE, "a", Field.of("tags", String.class), "x"),
            "An id cannot", () -> client.set(NOTE, "a", Field.id(), "b"),
            "primitive", () -> client.set(NOTE, "a", Field.of("stars", Integer.class), null),
            "by a getter", () -> client.set(NOTE, "a", Field.of("shout", String.class), "x"),
            "does not exist", () -> client.set(NOTE, "a", Field.of("titel", String.class), "x"));

    refusals.forEach(
        (why, call) ->
            assertThatIllegalArgumentException().isThrownBy(call).withMessageContaining(why));
    assertThatThrownBy(() -> client.set(NOTE, "a", TITLE, "x"))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContaining("address");
    assertThat(storeVersion()).isEqualTo(version);

    storeRaw("'stars':1");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.set(NOTE, "a", Field.of("id", String.class), "b"))
        .withMessageContaining("its id");
    assertThatThrownBy(() -> client.set(NOTE, "a", Field.of("stars", Long.class), 1L << 40))
        .hasMessageContaining("stars");
    assertThat(raw()).isEqualTo("'stars':1");
  }

  @Test
  void aConcurrentChangeIsNotLost() {
    put(item("a", 1), item("b", 0));
    Runnable disturb = once(() -> put(item("a", 1, "b")));

    client.runInTransaction(
        tx -> {
          tx.set(ITEM, "a", Item.N, 5L);
          disturb.run();
        });

    assertThat(get(other, "a")).isEqualTo(item("a", 5, "b"));
  }

  @Test
  void threadsOfOneBlockMaySetAtOnce() {
    Item[] items = numbered(20);
    put(items);

    client.runInTransaction(
        tx -> Stream.of(items).parallel().forEach(each -> tx.set(ITEM, each.id(), Item.N, -1L)));

    assertThat(other.countBy(ALL, Item.N)).isEqualTo(Map.of(-1L, 20L));
  }

  @Test
  void deleteAllTakesTheResultsOfTheQueryOrNothing() {
    put(item("a", 1), item("b", 2, "a"), item("c", 3), item("d", 4));

    assertThatThrownBy(() -> client.deleteAll(ALL.where(Item.N.in(List.of(1L, 3L)))))
        .isInstanceOf(BatchRejectedException.class);
    assertThat(client.deleteAll(ALL.orderBy(Item.N.descending()).limit(1))).isEqualTo(1);
    long deleted =
        client.executeInTransaction(
            tx -> {
              tx.write(ITEM, item("own", 0));
              return tx.deleteAll(ALL.where(Item.N.atMost(2L)));
            });

    assertThat(deleted).isEqualTo(3);
    assertThat(stored()).containsExactly(item("c", 3));
  }

  @Test
  void deleteAllTakesWhatTheClassCannotRead() {
    storeRaw("'stars':'many'");

    assertThat(client.deleteAll(Query.of(NOTE))).isEqualTo(1);
  }

  private void storeRaw(String members) {
    client.write(RAW, ("{'id':'a'," + members + "}").replace('\'', '"'));
  }

  private String raw() {
    String json = other.find(RAW, "a").orElseThrow().replace('"', '\'');
    return json.substring("{'id':'a',".length(), json.length() - 1);
  }
}

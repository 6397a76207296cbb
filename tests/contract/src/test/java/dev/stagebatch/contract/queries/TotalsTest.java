package dev.stagebatch.contract.queries;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Totals and groups cover exactly what the query would give. */
@OnEveryStorage
class TotalsTest extends Contract {
  private static final Field<BigDecimal> N = Field.of("n", BigDecimal.class);
  private static final Field<String> G = Field.of("g", String.class);
  private static final ResourceType<JsonNode> ROW =
      ResourceType.of("row", JsonNode.class, row -> row.get("id").asText());
  private static final Query<JsonNode> ROWS = Query.of(ROW);

  enum Level {
    @JsonProperty("lo")
    LOW,
    HIGH
  }

  record Task(String id, Level level) {}

  @Test
  void missingFieldsAddNothingAndArraysAddEachElement() {
    store("'n':0.10", "'n':[0.2,1e2,null,'7']", "'n':'5'", "'n':null", "'m':-0.30", "'n':[]");

    assertThat(describe(client.totals(ROWS, N)))
        .isEqualTo("3 100.3 0.1 100 33.43333333333333333333333333333333");
    assertThat(describe(client.totals(ROWS, N.formerly("m")))).isEqualTo("4 100 -0.3 100 25");
    assertThat(client.totals(ROWS, N.orElse(BigDecimal.TEN)).sum())
        .isEqualTo(new BigDecimal("120.3"));
    assertThat(describe(client.totals(ROWS.idStartsWith("none"), N))).isEqualTo("0 0 - - -");
  }

  @Test
  void skipLimitAndCursorSelectAsInAQuery() {
    store("'n':1", "'n':20", "'n':300", "'n':4000");
    Query<JsonNode> falling = ROWS.orderBy(N.descending());
    String cursor = client.page(falling.limit(1)).next().orElseThrow();

    assertThat(client.totals(falling.skip(1).limit(2), N).sum()).isEqualTo(new BigDecimal(320));
    assertThat(client.totals(falling.from(cursor), N).sum()).isEqualTo(new BigDecimal(321));
    assertThat(client.totals(ROWS.after("r1"), N).sum()).isEqualTo(new BigDecimal(4300));
    assertThat(client.countBy(falling.limit(0), N)).isEmpty();
  }

  @Test
  void aResourceCountsOnceUnderEachDistinctValue() {
    store(
        "'g':['b','a','b'],'n':[1,2]",
        "'g':'b','n':10",
        "'g':'c'",
        "'n':100",
        "'g':'Straße'",
        "'g':'STRASSE'");

    assertThat(client.countBy(ROWS, G.ignoringCase()))
        .containsExactly(entry("a", 1L), entry("b", 2L), entry("c", 1L), entry("strasse", 2L));
    assertThat(client.totalsBy(ROWS.where(G.atLeast("a")), G, N).values())
        .map(TotalsTest::describe)
        .containsExactly(
            "2 3 1 2 1.5", "3 13 1 10 4.333333333333333333333333333333333", "0 0 - - -");
    assertThat(client.countBy(ROWS.limit(2), Field.id())).containsOnlyKeys("r0", "r1");
  }

  @Test
  void valuesThatCompareEqualAreOneGroup() {
    store(
        "'n':10.0,'t':'2024-03-15T01:00:00+01:00'", "'n':1e1,'t':'2024-03-15'", "'n':-2,'b':true");

    assertThat(client.countBy(ROWS, N))
        .containsExactly(entry(new BigDecimal(-2), 1L), entry(BigDecimal.TEN, 2L));
    assertThat(client.countBy(ROWS, Field.of("n", int.class))).containsOnlyKeys(-2, 10);
    assertThat(client.countBy(ROWS, Field.of("n", Double.class))).containsOnlyKeys(-2.0, 10.0);
    assertThat(client.countBy(ROWS, Field.of("t", LocalDate.class)))
        .containsExactly(entry(LocalDate.of(2024, 3, 15), 2L));
    assertThat(client.countBy(ROWS, Field.of("t", ZonedDateTime.class)))
        .containsOnlyKeys(ZonedDateTime.parse("2024-03-15T00:00Z"));
    assertThat(client.countBy(ROWS, Field.of("b", Boolean.class).orElse(false)))
        .containsExactly(entry(false, 2L), entry(true, 1L));
  }

  @Test
  void anEnumKeyIsFoundByTheNameThatIsStored() {
    ResourceType<Task> tasks = ResourceType.of("task", Task.class, Task::id);
    client.write(tasks, new Task("a", Level.LOW));
    client.write(tasks, new Task("b", Level.HIGH));

    assertThat(client.countBy(Query.of(tasks), Field.of("level", Level.class).ignoringCase()))
        .containsExactly(entry(Level.HIGH, 1L), entry(Level.LOW, 1L));
  }

  @Test
  void aKeyThatItsClassCannotHoldIsAnError() {
    store(
        "'n':1.5,'big':3000000000,'fine':0.12345678901234567890,'huge':1e99999999999,'t':'2024-03-15T10:00:00Z','g':'1-1-1-1-1'");

    for (Field<?> narrow :
        List.of(
            Field.of("n", Long.class),
            Field.of("big", Integer.class),
            Field.of("fine", Double.class),
            Field.of("huge", BigDecimal.class),
            Field.of("t", LocalDate.class),
            Field.of("g", UUID.class),
            Field.of("g", Level.class))) {
      assertThatThrownBy(() -> client.countBy(ROWS, narrow))
          .isInstanceOf(ValueMappingException.class)
          .hasMessageContaining(narrow + " that the class");
    }
  }

  @Test
  void tooManyDigitsAndTooManyGroupsAreRefused() {
    String tenThousand = IntStream.range(0, 10_000).boxed().toList().toString();
    store("'n':9e999,'g':" + tenThousand, "'n':9e999,'g':-1", "'n':-9e999", "'m':1e999999999");
    Field<Long> group = Field.of("g", Long.class);

    assertThat(client.totals(ROWS, N).sum().precision()).isEqualTo(1000);
    assertThat(client.countBy(ROWS.idStartsWith("r0"), group)).hasSize(10_000);
    for (Query<JsonNode> query : List.of(ROWS.where(Field.id().atMost("r1")), ROWS.limit(2))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> client.totals(query, N))
          .withMessageContaining("1,000 digits");
      assertThatIllegalArgumentException()
          .isThrownBy(() -> client.countBy(query, group))
          .withMessageContaining("10,000 groups");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.totals(ROWS, Field.of("m", Long.class)));
  }

  @Test
  void largeValuesAmongSmallOnesAreAddedOnce() {
    BatchRequest.Builder batch = batch();
    for (int i = 1; i <= 900; i++) {
      batch.write(
          ROW,
          JsonNodeFactory.instance
              .objectNode()
              .put("id", "r" + i)
              .put("n", i)
              .put("padding", "x".repeat(i % 3 == 0 ? 0 : 5000)));
    }
    execute(batch);

    assertThat(describe(client.totals(ROWS, N))).isEqualTo("900 405450 1 900 450.5");
  }

  @Test
  void theKeysOfAllGroupsHaveALimit() {
    String large = "x".repeat(3 << 20);
    store("'g':'a" + large + "'", "'g':'b" + large + "'");

    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.countBy(ROWS, G))
        .withMessageContaining("4 MiB");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1001})
  void aBlockSeesItsOwnWrites(int moreWrites) {
    put(item("low", 1), item("mid", 50), item("high", 900));

    Totals totals =
        client.executeInTransaction(
            tx -> {
              tx.delete(ITEM, "low");
              tx.increment(ITEM, "high", Item.N, -800L);
              for (int i = 0; i <= moreWrites; i++) {
                tx.write(ITEM, item("new" + i, i == 0 ? 60 : 75));
              }
              return tx.totals(ALL, Item.N);
            });

    assertThat(totals).isEqualTo(other.totals(ALL, Item.N));
    assertThat(totals.sum().longValue()).isEqualTo(210 + 75L * moreWrites);
    assertThat(List.of(totals.min().orElseThrow(), totals.max().orElseThrow()))
        .map(BigDecimal::longValue)
        .containsExactly(50L, 100L);
  }

  @Test
  void aBlockRunsAgainIfItsSumHasChanged() {
    long before = put(item("a1", 1), item("a2", 2));
    Runnable disturb = once(() -> put(item("a2", 20)));

    client.runInTransaction(
        tx -> {
          BigDecimal sum = tx.totals(ALL.idStartsWith("a"), Item.N).sum();
          disturb.run();
          tx.write(ITEM, item("sum", sum.longValueExact()));
        });

    assertThat(get(other, "sum").n()).isEqualTo(21);
    assertThat(client.history().at(before).totals(ALL, Item.N).sum()).isEqualTo(new BigDecimal(3));
  }

  @Test
  void aWrapperFromAnEarlierReleaseGetsTheSameAnswers() {
    store("'g':'a','m':1.50", "'g':'a','n':2", "'g':'b','n':4");
    Reads wrapper =
        new Reads() {
          @Override
          public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
            return client.findVersioned(type, id);
          }

          @Override
          public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
            return client.findAll(type, ids);
          }

          @Override
          public <T> Stream<T> query(Query<T> query) {
            return client.query(query);
          }
        };

    assertThat(wrapper.totals(ROWS, N.formerly("m")).sum()).isEqualTo(new BigDecimal("7.5"));
    assertThat(wrapper.countBy(ROWS, G)).isEqualTo(Map.of("a", 2L, "b", 1L));
    assertThat(wrapper.totalsBy(ROWS, G, N)).isEqualTo(client.totalsBy(ROWS, G, N));
  }

  /** Stores the rows r0, r1 and so on, with exactly the given members. */
  private void store(String... members) {
    ResourceType<String> verbatim =
        ResourceType.of("row", VerbatimCodec.CODEC, json -> json.substring(7, 9));
    BatchRequest.Builder batch = BatchRequest.builder();
    for (int i = 0; i < members.length; i++) {
      batch.write(verbatim, ("{'id':'r" + i + "'," + members[i] + "}").replace('\'', '"'));
    }
    execute(batch);
  }

  private static String describe(Totals totals) {
    return Stream.of(totals.min(), totals.max(), totals.average())
        .map(number -> number.map(BigDecimal::toString).orElse("-"))
        .collect(Collectors.joining(" ", totals.count() + " " + totals.sum() + " ", ""));
  }
}

package dev.stagebatch.values;

import static dev.stagebatch.values.Warnings.strictly;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.testkit.MockStore;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Each way to write a class gets the same results and the same warnings. */
@ParameterizedClass
@MethodSource("dev.stagebatch.values.Changed#styles")
class ChangedClassesTest {
  private static final ResourceType<JsonNode> RAW =
      ResourceType.of("item", JsonNode.class, any -> "a");
  private static final JsonCodec<JsonNode> RAW_CODEC = Codecs.of(JsonNode.class);
  private static final Field<Long> STOCK = Field.of("stock", Long.class);
  private static final Field<Boolean> DONE = Field.of("done", Boolean.class);

  @AutoClose private static final MockStore STORE = MockStore.start();

  private final MyClient client = STORE.client();
  private final Changed.Style<?> style;
  private final ResourceType<?> item;

  ChangedClassesTest(Changed.Style<?> style) {
    this.style = style;
    this.item = ResourceType.of("item", style.codec(), any -> "a");
  }

  @Test
  void anAbsentWrapperReadsAsNull() {
    client.write(RAW, RAW_CODEC.decode(style.json("").replace("\"limit\":null", "")));
    assertThat(strictly(this::read)).extracting("limit", "active").containsOnlyNulls();
  }

  @Test
  void aReadWarnsOfAMemberThatAWriteWouldDrop() {
    store("'customer_id':'secret'");
    for (int time = 0; time < 2; time++) {
      assertThatExceptionOfType(ValueMappingException.class)
          .isThrownBy(() -> strictly(this::read))
          .withMessageContainingAll("item/a", "\"customer_id\"", "@JsonIgnoreProperties")
          .withMessageContaining(read().getClass().getName() + " does not know")
          .withMessageNotContaining("secret");
    }
  }

  @Test
  void aReadAcceptsANullAnAliasAndWhatAGetterWrites() {
    store("'gone':null,'qty':4,'twice':8");
    assertThat(strictly(this::read)).extracting("stock").isEqualTo(4L);
  }

  @Test
  void aReadWarnsOfANumberOrABooleanAsText() {
    for (String member :
        List.of(
            "'total':'19.90'", "'stock':'4'", "'limit':'4'", "'active':'true'", "'done':'true'")) {
      store(member + ",'tags':['4','true','19.90']");
      assertThatExceptionOfType(ValueMappingException.class)
          .isThrownBy(() -> strictly(this::read))
          .withMessageContainingAll(member.split("'", -1)[1], "as text");
    }
  }

  @Test
  void anIncrementAddsUnderAnAliasAndMakesNoSecondMember() {
    store("'qty':40");
    assertThat(strictly(() -> increment(STOCK, 1))).isEqualTo(41);
    assertThat(client.find(RAW, "a").orElseThrow().has("stock")).isFalse();

    store("'qty':40,'stock':1");
    assertThatExceptionOfType(ConditionFailedException.class)
        .isThrownBy(() -> increment(STOCK, 1))
        .withMessageContaining("two names");
  }

  @Test
  void anIncrementStartsFromOrElseOrElseFromTheClassesDefault() {
    store("");
    assertThat(strictly(() -> increment(STOCK, -1))).isEqualTo(style.stock() - 1);
    store("");
    assertThat(strictly(() -> increment(STOCK.orElse(7L), -1))).isEqualTo(6);
  }

  @Test
  void anIncrementOfWhatAGetterComputesIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> increment(Field.of("twice", Long.class), 1))
        .withMessageContainingAll("\"twice\"", "computed");
  }

  @Test
  void anAliasThatFormerlyLacksIsWarnedOf() {
    assertWarns(() -> item.unique(STOCK), "\"stock\"", ".formerly(\"qty\")");
    assertWarns(() -> Query.of(item).where("stock", 40), "\"stock\"", ".formerly(\"qty\")");
    store("'qty':40");
    assertThat(strictly(() -> client.count(Query.of(item).where(STOCK.formerly("qty").is(40L)))))
        .isOne();
  }

  @Test
  void aFieldMayGoByTheAliasIfItKnowsTheWrittenName() {
    Field<Long> next = Field.of("qty", Long.class).formerly("stock");
    store("");
    assertThat(strictly(() -> increment(next, 1))).isEqualTo(style.stock() + 1);
    assertThat(client.find(RAW, "a").orElseThrow().has("qty")).isFalse();
    assertThat(strictly(() -> client.count(Query.of(item).where(next.is(style.stock() + 1)))))
        .isOne();
    assertWarns(() -> item.index(Field.of("qty", Long.class)), "The nearest is \"stock\"");
  }

  @Test
  void aDefaultThatIsLeftOutAndThatOrElseLacksIsWarnedOf() {
    assertWarns(() -> Query.of(item).where(DONE.is(false)), "\"done\"", "orElse");
    assertWarns(() -> Query.of(item).where("done", false), "\"done\"", "orElse");
    assertWarns(() -> item.index(DONE.orElse(true)), "\"done\"", "orElse");
    store("");
    assertThat(strictly(() -> client.count(Query.of(item).where(DONE.orElse(false).is(false)))))
        .isOne();
  }

  @Test
  void aUniqueKeyThroughAListIsWarnedOf() {
    Field<String> tags = Field.of("tags", String.class);
    assertWarns(() -> item.unique(tags), "\"tags\"", "in a list");
    assertThat(strictly(() -> item.index(tags).unique(Field.of("labels.size", String.class))))
        .isNotNull();
  }

  @Test
  void aMapDeclaredAsTextIsWarnedOf() {
    assertWarns(
        () -> Query.of(item).where(Field.of("labels", String.class).isMissing()), "an object");
  }

  @Test
  void aRangeOrAnOrderBySpellingIsWarnedOf() {
    Field<Level> level = Field.of("level", Level.class);
    Field<String> pause = Field.of("pause", String.class);
    assertWarns(() -> Query.of(item).where(level.atLeast(Level.MEDIUM)), "\"level\"", "in()");
    assertWarns(() -> Query.of(item).where(Field.of("level", String.class).lessThan("M")), "in()");
    assertWarns(() -> Query.of(item).orderBy(pause.ascending()), "\"pause\"", "Duration");
    assertWarns(() -> Query.of(item).where(pause.atMost("PT9M")), "\"pause\"", "Duration");
    assertThat(
            strictly(
                () ->
                    Query.of(item)
                        .where(pause.is("PT9M").and(level.is(Level.LOW)))
                        .orderBy(level.ascending())))
        .isNotNull();
  }

  private static void assertWarns(Supplier<?> binding, String... words) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> strictly(binding))
        .withMessageContainingAll(words);
  }

  private void store(String members) {
    client.write(RAW, RAW_CODEC.decode(style.json(members)));
  }

  private Object read() {
    return client.find(item, "a").orElseThrow();
  }

  private long increment(Field<Long> field, long amount) {
    client.increment(item, "a", field, amount);
    return (Long)
        new JavaView(read(), style.specimen().mapper(), true).byPath().get("stock").get(0);
  }
}

package dev.stagebatch.contract.queries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.annotation.JsonAlias;
import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Condition;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.RequestTap;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Fields with former paths and defaults. Each value is JSON with single quotes, and its id first.
 */
@OnEveryStorage
class ChangedFieldsTest extends Contract {
  private static final ResourceType<String> RAW =
      ResourceType.of("user", VerbatimCodec.CODEC, ChangedFieldsTest::idOf);
  private static final Field<String> PLAIN_EMAIL = Field.of("email", String.class);
  private static final Field<String> EMAIL = PLAIN_EMAIL.formerly("mail", "contact.mail");
  private static final Field<Long> PLAIN_STOCK = Field.of("stock", Long.class);
  private static final Field<Long> STOCK = PLAIN_STOCK.formerly("qty").orElse(7L);
  private static final String[] OF_EVERY_AGE = {
    "{'id':'a','email':'d@x','mail':'z@x','stock':9}",
    "{'id':'b','mail':'c@x','contact':{'mail':'z@x'},'qty':8}",
    "{'id':'c','email':null,'contact':{'mail':'a@x'},'stock':null,'qty':1}",
    "{'id':'d','email':5,'mail':'z@x','stock':'many','qty':7}",
    "{'id':'e'}"
  };

  record Renamed(String id, @JsonAlias("qty") long stock) {}

  record Strict(String id, long stock) {
    Strict {
      if (id == null) {
        throw new IllegalArgumentException("It needs an id.");
      }
    }
  }

  public static final class Bean {
    public String id;
    public long stock = 100;

    @JsonAlias("booked")
    public long reserved;

    public long getFree() {
      return stock - reserved;
    }
  }

  @Test
  void conditionsAndOrdersSeeTheSameWithAnIndexAndWithoutAndInThePast() {
    long version = store(OF_EVERY_AGE);
    ResourceType<String> indexed = RAW.index(EMAIL).index(STOCK).index(PLAIN_STOCK);

    assertSeesEveryAge(client, RAW);
    client.delete(indexed, "nobody");
    awaitIndexes(client);
    assertSeesEveryAge(client, indexed);
    store("{'id':'b','email':'new@x'}", "{'id':'e','qty':0}", "{'id':'f'}");

    assertThat(matches(client, indexed, STOCK.is(7L))).isEqualTo("bf");
    assertSeesEveryAge(client.history().at(version), indexed);
  }

  @Test
  void aCursorStaysValidWhenItsFieldGetsAFormerPath() {
    store(
        "{'id':'a','email':'1'}",
        "{'id':'b','email':'4'}",
        "{'id':'c','mail':'3'}",
        "{'id':'d','mail':'2'}");
    Query<String> before = Query.of(RAW).orderBy(PLAIN_EMAIL.ascending()).limit(1);
    Query<String> after = Query.of(RAW).orderBy(EMAIL.ascending()).limit(1);

    Query<String> second = after.from(client.page(before).next().orElseThrow());
    Query<String> rest = after.limit(9).from(client.page(second).next().orElseThrow());

    assertThat(results(client, second)).isEqualTo("d");
    assertThat(results(client, rest)).isEqualTo("cb");
  }

  @Test
  void aUniqueKeyBindsEveryWriterUnderEveryNameAndByItsDefault() {
    store("{'id':'a','mail':'ada@x','qty':1}", "{'id':'b'}", "{'id':'c','stock':6}");
    ResourceType<String> keyed = RAW.unique(EMAIL.ignoringCase()).unique(STOCK);

    assertClashes(writes(keyed, "{'id':'x','email':'ADA@x','stock':2}"), "a");
    assertClashes(writes(RAW, "{'id':'x','contact':{'mail':'ada@x'},'stock':2}"), "a");
    assertClashes(writes(RAW, "{'id':'x','stock':null}"), "b");
    assertClashes(writes(RAW, "{'id':'x','qty':7}"), "b");
    assertClashes(batch().increment(RAW, "c", PLAIN_STOCK, 1L), "b");
    store("{'id':'a','email':'ada@x','stock':1}", "{'id':'x','email':5,'mail':'ada@x','qty':2}");

    assertThat(matches(client, keyed, EMAIL.ignoringCase().is("Ada@X"))).isEqualTo("a");
  }

  @Test
  void aBlockSeesItsOwnWritesByTheSameRules() {
    store("{'id':'a','qty':6}", "{'id':'b'}");

    client.runInTransaction(
        tx -> {
          tx.write(RAW, json("{'id':'c','mail':'c@x'}"));
          tx.increment(RAW, "a", STOCK, 1L);
          tx.increment(RAW, "b", STOCK, -2L);
          assertThat(matches(tx, RAW, STOCK.is(7L))).isEqualTo("ac");
          assertThat(matches(tx, RAW, EMAIL.is("c@x"))).isEqualTo("c");
          assertThat(results(tx, Query.of(RAW).orderBy(STOCK.descending()))).isEqualTo("cab");
        });

    assertStored("{'id':'a','qty':7}", "{'id':'b','stock':5}", "{'id':'c','mail':'c@x'}");
  }

  @Test
  void aBlockRunsAgainIfAWriteUnderAFormerPathEntersItsQuery() {
    Runnable rival = once(() -> store("{'id':'a','mail':'ada@x'}"));

    client.runInTransaction(
        tx -> {
          String holders = matches(tx, RAW, EMAIL.is("ada@x"));
          rival.run();
          tx.write(RAW, json("{'id':'b','saw':'" + holders + "'}"));
        });

    assertStored("{'id':'a','mail':'ada@x'}", "{'id':'b','saw':'a'}");
  }

  @Test
  void stagedBatchesAndDryRunsRequireAndIncrementByTheSameRules() {
    inTheShortRunOnlyOn(Deployment.MEMORY);
    store("{'id':'a','qty':1}", "{'id':'b'}");
    StagedBatch staged = client.staged("sale");
    staged.append(batch().increment(RAW, "a", STOCK, -1L).increment(RAW, "b", STOCK, -1L).build());
    staged.append(batch().require(RAW, "a", STOCK.is(0L)).build());

    assertThat(client.dryRun(batch().require(RAW, "b", STOCK.is(7L)).build()).results()).hasSize(1);
    assertThatThrownBy(() -> client.dryRun(batch().require(RAW, "a", STOCK.is(7L)).build()))
        .isInstanceOf(ConditionFailedException.class);
    assertThat(staged.dryRun().results()).hasSize(3);
    staged.submit();
    staged.await();

    assertStored("{'id':'a','qty':0}", "{'id':'b','stock':6}");
  }

  @Test
  void aBatchThatIsSentAgainAfterADeployIsStillTheSameBatch() {
    store("{'id':'a','stock':1}");

    BatchExecutionResult first = execute(sale(RAW, PLAIN_STOCK));
    BatchExecutionResult again = execute(sale(RAW.index(STOCK), STOCK));

    assertThat(again.version()).isEqualTo(first.version());
    assertStored("{'id':'a','stock':0}");
  }

  @Test
  void formerPathsAndDefaultsNameAnIndexOfItsOwn() {
    Field<String> plan = Field.of("plan", String.class).orElse("\"a\", b) é😀\n");
    String oddName = "user(plan orElse \"\\\"a\\\", b) é😀\\n\",stock formerly qty orElse 7)";
    ResourceType<String> type = RAW.index(PLAIN_EMAIL).unique(EMAIL).index(plan, STOCK);
    execute(writes(type, "{'id':'a'}"));
    execute(writes(type, "{'id':'b'}"));

    assertThat(names(storeOf(client).admin().indexes()))
        .containsExactlyInAnyOrder(
            "user(email)", "user(email formerly mail|contact.mail)", oddName);
    assertThat(matches(client, type, plan.startsWith("\"a\", b) é😀"))).isEqualTo("ab");
    assertThat(names(storeOf(client).admin().dropIndexes(oddName))).containsExactly(oddName);
    assertThat(names(storeOf(client).admin().dropIndexes("user(email)")))
        .containsExactly("user(email)");
    assertThat(names(storeOf(client).admin().indexes()))
        .containsExactly("user(email formerly mail|contact.mail)");
  }

  @Test
  void aLargeSortIsNotTakenForOneThatDiffersOnlyInADefault() {
    inTheShortRunOnlyOn(Deployment.MEMORY);
    String padding = "x".repeat(300_000); // so that the results take more than one page
    store(
        Stream.of("'a','qty':1", "'b','qty':2", "'c','qty':3", "'d','qty':4", "'e','qty':5", "'f'")
            .map(members -> "{'id':" + members + ",'padding':'" + padding + "'}")
            .toArray(String[]::new));
    Query<String> last = Query.of(RAW).orderBy(STOCK.orElse(9L).ascending());
    Query<String> first = Query.of(RAW).orderBy(STOCK.orElse(-1L).ascending());

    // The server keeps the sort of a stream that has not been read to its end.
    assertThat(client.query(last).findFirst().map(ChangedFieldsTest::idOf)).contains("a");

    assertThat(results(client, first)).isEqualTo("fabcde");
  }

  @Test
  void anIncrementAddsUnderAnAliasOrAFormerPathAndMakesNoSecondMember() {
    ResourceType<Renamed> records = ResourceType.of("user", Renamed.class, Renamed::id);
    ResourceType<Bean> beans = ResourceType.of("user", Bean.class, bean -> bean.id);
    store("{'id':'a','qty':40}", "{'id':'b','booked':40}", "{'id':'c','stock':null,'old':40}");

    execute(
        batch()
            .increment(records, "a", PLAIN_STOCK, 1L)
            .increment(beans, "b", Field.of("reserved", Long.class), 1L)
            .increment(records, "c", PLAIN_STOCK.formerly("old"), 1L));

    assertStored(
        "{'id':'a','qty':41}", "{'id':'b','booked':41}", "{'id':'c','stock':null,'old':41}");
    assertThat(client.find(records, "a")).contains(new Renamed("a", 41));
    assertThat(client.find(beans, "b").orElseThrow().reserved).isEqualTo(41);
  }

  @Test
  void anIncrementThatFindsTwoNumbersFailsItsBatch() {
    store("{'id':'a','stock':1,'qty':40}");

    assertThatThrownBy(() -> execute(writes(RAW, "{'id':'b'}").increment(RAW, "a", STOCK, 1L)))
        .isInstanceOf(ConditionFailedException.class)
        .hasMessageContaining("two names");

    assertStored("{'id':'a','stock':1,'qty':40}");
  }

  @Test
  void anIncrementStartsFromOrElseOrElseFromTheClassOrElseFromZero() {
    ResourceType<Bean> beans = ResourceType.of("user", Bean.class, bean -> bean.id);
    store("{'id':'a'}", "{'id':'b'}", "{'id':'c'}");

    execute(
        batch()
            .increment(beans, "a", PLAIN_STOCK.orElse(7L), -1L)
            .increment(beans, "b", PLAIN_STOCK, -1L)
            .increment(ResourceType.of("user", Strict.class, Strict::id), "c", PLAIN_STOCK, -1L));

    assertStored("{'id':'a','stock':6}", "{'id':'b','stock':99}", "{'id':'c','stock':-1}");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.increment(beans, "a", Field.of("free", Long.class), 1L))
        .withMessageContaining("computed by a getter");
  }

  /** A server of 0.2.0 would refuse them. */
  @Test
  void anIncrementOfAnOrdinaryClassIsSentWithNoFormerPathAndNoDefault() {
    inTheShortRunOnlyOn(Deployment.MEMORY);
    put(Item.item("a", 1));
    List<FieldDefinition> sent = new ArrayList<>();
    RequestTap tap =
        (method, arguments) -> {
          for (Object argument : arguments == null ? new Object[0] : arguments) {
            if (argument instanceof Batch batch) {
              sent.add(((Op.Add) batch.operations().get(0)).increment().field());
            }
          }
        };

    tapped(tap).increment(Item.ITEM, "a", Item.N, 1L);

    assertThat(sent).containsExactly(new FieldDefinition("n", FieldKind.NUMBER));
  }

  @Test
  void verifyFindsSuchIndexesSound(@TempDir Path directory) {
    assumeTrue(LONG && deployment != Deployment.MEMORY, "It needs -Dstagebatch.long.");
    String database = Servers.newDatabase(deployment.backend, directory);
    ResourceType<String> indexed = RAW.unique(EMAIL).index(STOCK, PLAIN_EMAIL);
    try (StoreServer server = StoreServer.builder().database(database).port(0).start();
        MyClient own = MyClientProvider.at(server.url()).createClient()) {
      own.apply(writes(RAW, OF_EVERY_AGE).build());
      own.increment(indexed, "e", STOCK, 1L);
      own.apply(writes(RAW, "{'id':'b','mail':['b@x']}", "{'id':'f'}").build());
      awaitIndexes(own);
    }

    Verification.assertSound(database);
  }

  private static void assertSeesEveryAge(Reads reads, ResourceType<String> type) {
    assertThat(matches(reads, type, EMAIL.in(List.of("a@x", "c@x", "d@x")))).isEqualTo("abc");
    assertThat(matches(reads, type, EMAIL.is("z@x"))).isEmpty();
    assertThat(matches(reads, type, EMAIL.isMissing())).isEqualTo("de");
    assertThat(matches(reads, type, STOCK.lessThan(9L))).isEqualTo("bce");
    assertThat(matches(reads, type, STOCK.isMissing())).isEqualTo("d");
    assertThat(matches(reads, type, STOCK.orElse(8L).is(8L))).isEqualTo("be");
    assertThat(matches(reads, type, PLAIN_STOCK.isMissing())).isEqualTo("bcde");
    assertThat(reads.count(Query.of(type).where(STOCK.is(7L)))).isEqualTo(1);
    assertThat(results(reads, Query.of(type).orderBy(EMAIL.ascending()))).isEqualTo("cbade");
    assertThat(results(reads, Query.of(type).orderBy(STOCK.descending()))).isEqualTo("dabec");
  }

  private void assertClashes(BatchRequest.Builder batch, String holder) {
    assertThat(rejection(batch).violations())
        .extracting(Violation::kind, violation -> violation.related().orElseThrow())
        .containsExactly(tuple(Violation.Kind.ALREADY_EXISTS, RAW.key(holder)));
  }

  private void assertStored(String... values) {
    assertThat(other.query(Query.of(RAW)).map(json -> json.replace('"', '\'')))
        .containsExactly(values);
  }

  private long store(String... values) {
    return other.executeBatchRequest(writes(RAW, values).build()).version();
  }

  private static BatchRequest.Builder sale(ResourceType<String> type, Field<Long> stock) {
    return batch().id("sale").increment(type, "a", stock, -1L).require(type, "a", stock.is(0L));
  }

  private static BatchRequest.Builder writes(ResourceType<String> type, String... values) {
    return batch().writeAll(type, Stream.of(values).map(ChangedFieldsTest::json).toList());
  }

  private static String matches(Reads reads, ResourceType<String> type, Condition condition) {
    return results(reads, Query.of(type).where(condition));
  }

  /** Returns the ids, run together. */
  private static String results(Reads reads, Query<String> query) {
    return String.join("", reads.query(query).map(ChangedFieldsTest::idOf).toList());
  }

  private static List<String> names(List<IndexStatus> indexes) {
    return indexes.stream().map(index -> index.definition().name()).toList();
  }

  private static String json(String singleQuoted) {
    return singleQuoted.replace('\'', '"');
  }

  private static String idOf(String json) {
    return json.split("\"", -1)[3];
  }
}

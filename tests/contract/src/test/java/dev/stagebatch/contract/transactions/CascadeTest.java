package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Chinook;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import java.io.ByteArrayOutputStream;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class CascadeTest extends Contract {
  private static final ResourceType<Item> NOTE =
      ResourceType.of("note", Item.class, Item::id).references(ITEM, note -> note.refs().get(0));

  private static List<String> left;

  @Test
  void itFollowsCyclesAndLongChainsAndLeavesTheRest() {
    BatchRequest.Builder chain = batch(item("kept", 0), item("0", 0, "kept", "199", "0"));
    IntStream.range(1, 200).forEach(i -> chain.write(ITEM, item("" + i, 0, "" + (i - 1))));
    execute(chain.write(NOTE, item("n", 0, "100")));

    assertThat(client.deleteCascading(ITEM, "0", NOTE, ITEM, NOTE)).isEqualTo(201);

    assertThat(ids(other, ALL)).containsExactly("kept");
    assertThat(client.deleteCascading(ITEM, "0", NOTE, ITEM)).isZero();
  }

  @Test
  void itsRequestsGrowWithTheDepthAndThePages() {
    BatchRequest.Builder tree = batch(item("root", 0));
    for (Item child : numbered(2500, "root")) {
      tree.write(ITEM, child).write(NOTE, item(child.id(), 0, child.id()));
    }
    execute(tree);
    AtomicInteger requests = new AtomicInteger();

    assertThat(
            tapped((method, arguments) -> requests.incrementAndGet())
                .deleteCascading(ITEM, "root", ITEM, NOTE))
        .isEqualTo(5001);

    assertThat(requests).hasValueLessThanOrEqualTo(20);
    assertThat(other.count(Query.of(NOTE))).isZero();
  }

  @Test
  void aReferrerOfAnotherTypeStopsItAll() {
    execute(batch(item("a", 0), item("b", 0, "a")).write(NOTE, item("n", 0, "b")));

    assertThat(
            catchThrowableOfType(
                    BatchRejectedException.class, () -> client.deleteCascading(ITEM, "a", ITEM))
                .violations())
        .extracting(Violation::kind, Violation::related)
        .containsExactly(tuple(Violation.Kind.STILL_REFERENCED, Optional.of(NOTE.key("n"))));
    assertThat(ids(other, ALL)).containsExactly("a", "b");
  }

  @Test
  void inABlockItSeesItsOwnWritesAndWhatOthersAddMeanwhile() {
    put(item("a", 0), item("moved", 0, "a"));
    Runnable disturb = once(() -> put(item("late", 0, "a")));

    long deleted =
        client.executeInTransaction(
            tx -> {
              tx.write(ITEM, item("moved", 0));
              tx.write(ITEM, item("own", 0, "a"));
              long count = tx.deleteCascading(ITEM, "a", ITEM);
              disturb.run();
              return count;
            });

    assertThat(deleted).isEqualTo(3);
    assertThat(ids(other, ALL)).containsExactly("moved");
  }

  @Test
  void onChinookItLeavesWhatPostgresLeavesAndUndoBringsItBack() throws Exception {
    inTheShortRunOnlyOn(Deployment.SQLITE);
    List<Op> lines = Chinook.read();
    client.apply(ApiInternals.get().request(null, lines));
    List<Op> before = exported();

    // No value is read, so a class that fits none of them will do.
    long deleted =
        client.deleteCascading(
            type("artist"),
            "90",
            type("invoice-line"),
            type("playlist-track"),
            type("track"),
            type("album"));

    assertThat(exported().stream().map(op -> op.key().toString()).sorted().toList())
        .isEqualTo(leftByPostgres(lines))
        .hasSize(lines.size() - (int) deleted);
    assertThat(deleted).isGreaterThan(800);
    client.apply(
        client.history().undo(client.history().after(1).findFirst().orElseThrow().batchId()));
    assertThat(exported().equals(before)).isTrue();
  }

  private static ResourceType<Integer> type(String name) {
    return ResourceType.of(name, Integer.class, String::valueOf);
  }

  private List<Op> exported() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    storeOf(client).admin().export(count -> out);
    return out.toString(UTF_8).lines().map(line -> JsonIn.parse(line, Op::read)).toList();
  }

  private static synchronized List<String> leftByPostgres(List<Op> lines) throws SQLException {
    if (left != null) {
      return left;
    }
    Map<String, Set<String>> targets = new TreeMap<>();
    lines.forEach(
        line ->
            targets
                .computeIfAbsent(line.key().type(), type -> new TreeSet<>())
                .addAll(
                    line.content().orElseThrow().refs().stream().map(ResourceKey::type).toList()));
    StringBuilder script = new StringBuilder();
    targets.forEach(
        (table, columns) ->
            script.append(
                "CREATE TABLE \"%s\" (id text PRIMARY KEY%s);"
                    .formatted(
                        table,
                        columns.stream()
                            .map(column -> ", \"" + column + "\" text")
                            .collect(Collectors.joining()))));
    for (Op line : lines) {
      List<ResourceKey> refs = line.content().orElseThrow().refs();
      script.append(
          "INSERT INTO \"%s\" (id%s) VALUES ('%s'%s);"
              .formatted(
                  line.key().type(),
                  refs.stream()
                      .map(ref -> ", \"" + ref.type() + "\"")
                      .collect(Collectors.joining()),
                  line.key().id(),
                  refs.stream().map(ref -> ", '" + ref.id() + "'").collect(Collectors.joining())));
    }
    targets.forEach(
        (table, columns) ->
            columns.forEach(
                column ->
                    script.append(
                        "ALTER TABLE \"%s\" ADD FOREIGN KEY (\"%s\") REFERENCES \"%s\" ON DELETE CASCADE;"
                            .formatted(table, column, column))));
    String database = Servers.newPostgresDatabase();
    TestPostgres.ask(database, script + "DELETE FROM artist WHERE id = '90'");
    String keys =
        targets.keySet().stream()
            .map(table -> "SELECT '%s/' || id AS key FROM \"%s\"".formatted(table, table))
            .collect(Collectors.joining(" UNION ALL "));
    left =
        Stream.of(
                TestPostgres.ask(database, "SELECT string_agg(key, ' ') FROM (" + keys + ") keys")
                    .split(" ", -1))
            .sorted()
            .toList();
    return left;
  }
}

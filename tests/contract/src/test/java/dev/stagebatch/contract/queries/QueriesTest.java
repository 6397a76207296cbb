package dev.stagebatch.contract.queries;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class QueriesTest extends Contract {
  enum Colour {
    RED
  }

  private static final String LAST = Character.toString(Character.MAX_CODE_POINT);

  /** In code point order, which is neither Java's nor any language's. */
  private static final List<String> IDS =
      List.of(
          String.valueOf((char) 1),
          " ",
          "%",
          "%a",
          "*",
          "10",
          "9",
          "B",
          "[a]",
          "\\",
          "\\%",
          "_",
          "a",
          "a" + (char) 1,
          "a%",
          "a_",
          "ab",
          "a" + LAST,
          "a" + LAST + "z",
          "b",
          "é",
          String.valueOf((char) 0xd7ff),
          (char) 0xd7ff + "x",
          String.valueOf((char) 0xe000),
          String.valueOf((char) 0xffff),
          "😀",
          "😀a",
          LAST,
          LAST + LAST);

  @Test
  void idsComeInCodePointOrderAndEveryCharacterOfABoundIsLiteral() {
    List<Item> items = new ArrayList<>(IDS.stream().map(id -> item(id, 0, "b")).toList());
    Collections.shuffle(items, new Random(1));

    client.runInTransaction(
        tx -> {
          tx.apply(batch().writeAll(ITEM, items).build());
          assertThat(ids(tx, ALL)).isEqualTo(IDS);
          assertThat(ids(tx, ALL.idStartsWith("a").after("a%")))
              .containsExactly("a_", "ab", "a" + LAST, "a" + LAST + "z");
        });

    assertThat(ids(other, ALL)).isEqualTo(IDS);
    assertThat(ids(other, ALL.referencing(ITEM, "b"))).isEqualTo(IDS);
    for (String bound : IDS) {
      assertThat(ids(other, ALL.idStartsWith(bound)))
          .isEqualTo(IDS.stream().filter(id -> id.startsWith(bound)).toList());
      assertThat(ids(other, ALL.referencing(ITEM, "b").after(bound)))
          .isEqualTo(IDS.subList(IDS.indexOf(bound) + 1, IDS.size()));
    }
  }

  @Test
  void allConditionsMustHold() {
    put(
        item("p", 0),
        item("a1", 1, "p"),
        item("b1", 1, "p"),
        item("b2", 1),
        item("b3", 2, "p"),
        item("b4", 1, "p"),
        item("b5", 1, "p"),
        item("c1", 1, "p"));
    client.write(VerbatimCodec.as("item2", "b41").references(ITEM, any -> "p"), "{\"n\":1}");
    Query<Item> query = ALL.referencing(ITEM, "p").idStartsWith("b").where("n", 1).after("b1");

    assertThat(ids(client, query)).containsExactly("b4", "b5");
    assertThat(ids(client, query.limit(1))).containsExactly("b4");
    assertThat(ids(client, query.limit(0))).isEmpty();
    assertThat(ids(client, query.after("a"))).containsExactly("b1", "b4", "b5");
    assertThat(ids(client, query.after("c"))).isEmpty();
    assertThat(ids(client, query.where("id", "b5"))).containsExactly("b5");
    assertThat(ids(client, ALL.referencing(ITEM, "absent"))).isEmpty();
  }

  @Test
  void whereComparesTopLevelFieldsAndNumbersByValue() {
    List<String> docs =
        List.of(
            "{\"x\":10}",
            "{\"x\":10.00}",
            "{\"x\":1E1}",
            "{\"x\":\"10\"}",
            "{\"x\":[10]}",
            "{\"y\":{\"x\":10}}",
            "10",
            "{\"x\":true}",
            "{\"x\":\"true\"}",
            "{\"x\":null}",
            "{\"x\":\"RED\"}",
            "{\"x\":9007199254740993}",
            "{\"y.x'\":10}");
    BatchRequest.Builder all = batch();
    docs.forEach(json -> all.write(VerbatimCodec.as("doc", "d" + (10 + docs.indexOf(json))), json));
    execute(all);
    Query<String> query = Query.of(VerbatimCodec.as("doc", "any"));

    assertThat(client.query(query.where("x", 10.0))).containsExactlyElementsOf(docs.subList(0, 3));
    assertThat(client.query(query.where("x", "10"))).containsExactly("{\"x\":\"10\"}");
    assertThat(client.query(query.where("x", true))).containsExactly("{\"x\":true}");
    assertThat(client.query(query.where("x", Colour.RED))).containsExactly("{\"x\":\"RED\"}");
    assertThat(client.query(query.where("x", "red"))).isEmpty();
    assertThat(client.query(query.where("x", 9007199254740992L))).isEmpty();
    assertThat(client.query(query.where("y.x'", 10))).containsExactly("{\"y.x'\":10}");
  }

  @Test
  void aQueryInABlockSeesItsOwnWritesAndDeletes() {
    put(
        item("p", 0),
        item("a", 1, "p"),
        item("b", 1, "p"),
        item("c", 1, "p"),
        item("d", 2),
        item("f", 1, "p"));

    client.runInTransaction(
        tx -> {
          tx.delete(ITEM, "a");
          tx.apply(
              batch(
                      item("b", 1),
                      item("c", 2, "p"),
                      item("d", 1, "p"),
                      item("e", 1, "p"),
                      item("z", 1))
                  .check(ITEM, "f", 1)
                  .build());

          assertThat(ids(tx, ALL.referencing(ITEM, "p"))).containsExactly("c", "d", "e", "f");
          assertThat(ids(tx, ALL.where("n", 1))).containsExactly("b", "d", "e", "f", "z");
          assertThat(ids(tx, ALL.referencing(ITEM, "p").where("n", 1).limit(2)))
              .containsExactly("d", "e");
          assertThat(tx.query(ALL.limit(1))).containsExactly(item("b", 1));
          assertThat(ids(tx, ALL.after("e"))).containsExactly("f", "p", "z");
        });
  }

  @Test
  void findAllGivesWhatExistsOnceEach() {
    put(numbered(5));

    assertThat(
            client
                .findAll(ITEM, List.of("n00004", "absent", "n00001", "n00004", "n00002", "n00000"))
                .keySet())
        .containsExactly("n00004", "n00001", "n00002", "n00000");
    assertThat(client.findAll(ITEM, List.of())).isEmpty();
  }
}

package dev.stagebatch.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.store.index.Index;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class QueryPlannerTest {
  private static final Field<String> STATUS = Field.of("status", String.class);
  private static final Field<Long> PLACED = Field.of("placed", Long.class);
  private static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  private static final Field<Long> TOTAL = Field.of("total", Long.class);
  private static final ResourceType<JsonNode> ORDER =
      ResourceType.of("order", JsonNode.class, node -> "a").index(STATUS, PLACED).index(EMAIL);
  private static final Query<JsonNode> ALL = Query.of(ORDER);
  private static final Query<JsonNode> OPEN = ALL.where(STATUS.is("open"));

  static Stream<Arguments> plans() {
    return Stream.of(
        row(ALL, "scan, in order"),
        row(ALL.orderBy(Field.id().descending()), "scan, in order, backward"),
        row(ALL.idStartsWith("a"), "ids, in order"),
        row(ALL.where(TOTAL.is(1L)), "scan, in order, sifted"),
        row(ALL.orderBy(TOTAL.ascending()), "scan, sorted"),
        row(ALL.where(PLACED.atLeast(1L)), "scan, in order, sifted"),
        row(ALL.where(Field.of("email", String.class).is("a")), "scan, in order, sifted"),
        row(ALL.where(EMAIL.is("a")), "order(email), in order"),
        row(ALL.where(EMAIL.in(List.of("a", "A", "b"))), "order(email) x2, in order"),
        row(ALL.where(EMAIL.startsWith("a")).orderBy(EMAIL.ascending()), "order(email), in order"),
        row(OPEN.orderBy(PLACED.descending()), "order(status,placed), in order, backward"),
        row(
            OPEN.where(PLACED.lessThan(5L).and(TOTAL.is(1L))).orderBy(PLACED.ascending()),
            "order(status,placed), in order, sifted"),
        row(
            ALL.where(STATUS.in(List.of("a", "b"))).orderBy(PLACED.ascending()),
            "order(status,placed) x2, in order"),
        row(
            ALL.orderBy(STATUS.ascending(), PLACED.descending()),
            "order(status,placed), ties sorted"),
        row(OPEN, "order(status,placed), sorted", "scan, in order, sifted"),
        row(
            OPEN.referencing(ORDER, "a").orderBy(PLACED.ascending()),
            "references, sorted, sifted",
            "order(status,placed), in order, sifted"),
        row(OPEN.where(Field.id().in(List.of("a", "b"))), "ids x2, in order, sifted"),
        row(ALL.referencingAny(ORDER, List.of("a", "b", "c")), "references x3, in order"),
        row(ALL.where("status", "open"), "scan, in order, sifted"),
        row(
            ALL.where("status", "open").where("placed", 5),
            "order(status,placed), in order, sifted"));
  }

  @ParameterizedTest
  @MethodSource
  void plans(Query<JsonNode> query, List<String> expected) {
    QueryDefinition<JsonNode> parts = ApiInternals.get().definition(query);

    assertThat(
            QueryPlanner.plans(
                "s", parts.spec(), parts.indexes().stream().map(Index::planned).toList()))
        .map(String::valueOf)
        .isEqualTo(expected);
  }

  @Test
  void theSuggestedIndexLeavesNothingToSortOrSift() {
    QuerySpec range =
        ApiInternals.get()
            .definition(ALL.where(TOTAL.atLeast(1L).and(EMAIL.is("a"))).orderBy(TOTAL.descending()))
            .spec();

    Index suggested = Index.planned(QueryPlanner.suggestion(range).orElseThrow());

    assertThat(QueryPlanner.plans("s", range, List.of(suggested)))
        .map(String::valueOf)
        .containsExactly("order(email,total), in order, backward");
  }

  private static Arguments row(Query<JsonNode> query, String... expected) {
    return Arguments.of(query, List.of(expected));
  }
}

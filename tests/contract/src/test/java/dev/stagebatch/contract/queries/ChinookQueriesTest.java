package dev.stagebatch.contract.queries;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.Field;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import dev.stagebatch.contract.support.Chinook;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** The same questions to the store and, in SQL, to PostgreSQL. */
@ParameterizedClass(name = "{0}")
@MethodSource("deployments")
class ChinookQueriesTest extends Contract {
  private static final Field<String> NAME = Field.of("name", String.class);
  private static final Field<String> GENRE = Field.of("genreId", String.class);
  private static final Field<Long> LENGTH = Field.of("milliseconds", Long.class);
  private static final Field<BigDecimal> PRICE = Field.of("unitPrice", BigDecimal.class);
  private static final Field<BigDecimal> TOTAL = Field.of("total", BigDecimal.class);
  private static final Field<LocalDate> DATE = Field.of("invoiceDate", LocalDate.class);
  private static final Field<String> COUNTRY = Field.of("billingCountry", String.class);
  private static final Field<String> BOSS = Field.of("reportsTo", String.class);
  private static final ResourceType<JsonNode> TRACK =
      type("track").index(GENRE, LENGTH).index(NAME.ignoringCase());
  private static final ResourceType<JsonNode> INVOICE =
      type("invoice").index(COUNTRY, DATE).index(TOTAL);

  private static String database;

  static List<Deployment> deployments() {
    return LONG ? List.of(Deployment.values()).subList(0, 4) : List.of(Deployment.SQLITE);
  }

  @Test
  void tenQueriesGiveTheRowsOfSql() throws IOException, SQLException {
    List<Op> lines = Chinook.read();
    client.apply(ApiInternals.get().request(null, lines));
    Query<JsonNode> tracks = Query.of(TRACK);
    Query<JsonNode> invoices = Query.of(INVOICE);
    Map<String, Query<JsonNode>> questions = new LinkedHashMap<>();
    questions.put(
        "track WHERE genre = '1' ORDER BY length DESC, id DESC OFFSET 40 LIMIT 20",
        tracks.where(GENRE.is("1")).orderBy(LENGTH.descending()).skip(40).limit(20));
    questions.put(
        "track WHERE genre IN ('2', '3', '7') AND length >= 300000 ORDER BY length, id",
        tracks
            .where(GENRE.in(List.of("2", "3", "7")).and(LENGTH.atLeast(300_000L)))
            .orderBy(LENGTH.ascending()));
    questions.put(
        "track WHERE name ILIKE 'the %' ORDER BY id",
        tracks.where(NAME.ignoringCase().startsWith("THE ")));
    questions.put(
        "track ORDER BY price DESC, name, id",
        tracks.orderBy(PRICE.descending(), NAME.ascending()));
    questions.put(
        "track WHERE album IN ('1', '4', '141') AND length < 250000 ORDER BY name, id",
        tracks
            .referencingAny(type("album"), List.of("1", "4", "141"))
            .where(LENGTH.lessThan(250_000L))
            .orderBy(NAME.ascending()));
    questions.put(
        "track WHERE NOT (genre = '1' OR price > 0.99) ORDER BY id OFFSET 1500",
        tracks
            .where(GENRE.is("1").or(PRICE.greaterThan(new BigDecimal("0.990"))).negate())
            .skip(1500));
    questions.put(
        "invoice WHERE country = 'USA' AND day >= '2023-01-01' AND day < '2024-01-01' ORDER BY day DESC, id DESC",
        invoices
            .where(COUNTRY.is("USA"))
            .where(
                DATE.atLeast(LocalDate.of(2023, 1, 1)).and(DATE.lessThan(LocalDate.of(2024, 1, 1))))
            .orderBy(DATE.descending()));
    questions.put(
        "invoice WHERE total > 5 AND total <= 13.86 ORDER BY total DESC, id DESC",
        invoices
            .where(TOTAL.greaterThan(new BigDecimal(5)).and(TOTAL.atMost(new BigDecimal("13.86"))))
            .orderBy(TOTAL.descending()));
    questions.put(
        "invoice ORDER BY country, day DESC, id DESC LIMIT 100",
        invoices.orderBy(COUNTRY.ascending(), DATE.descending()).limit(100));
    questions.put(
        "employee ORDER BY boss DESC, id DESC",
        Query.of(type("employee")).orderBy(BOSS.descending()));

    try (Connection sql = connect(lines)) {
      for (int round = 0; round < 2; round++) { // the first declares the indexes
        for (Map.Entry<String, Query<JsonNode>> question : questions.entrySet()) {
          compare(question.getValue(), rows(sql, "SELECT id FROM " + question.getKey()));
        }
        awaitIndexes(client);
      }
    }
    assertThat(storeOf(client).admin().indexes()).hasSize(4);
  }

  @Test
  void tenTotalsAndGroupingsEqualThoseOfSql() throws IOException, SQLException {
    List<Op> lines = Chinook.read();
    long loaded = client.executeBatchRequest(ApiInternals.get().request(null, lines)).version();
    try (Connection sql = connect(lines)) {
      compareTotals(client, sql, type("track"), type("invoice"));
      compareTotals(client, sql, TRACK, INVOICE); // declares the indexes
      awaitIndexes(client);
      assertThat(client.explain(Query.of(INVOICE).where(COUNTRY.is("USA"))))
          .contains("Used the index invoice(");
      compareTotals(client, sql, TRACK, INVOICE);

      sql.setAutoCommit(false);
      try (Statement change = sql.createStatement()) {
        change.execute("UPDATE invoice SET total = total + 0.01 WHERE country = 'USA'");
        change.execute("UPDATE track SET price = 9.95 WHERE id = '1'");
        change.execute("INSERT INTO invoice VALUES ('new', 'Peru', '2023-05-05', 99.99)");
      }
      client.runInTransaction(
          tx -> {
            for (JsonNode each : tx.query(Query.of(INVOICE).where(COUNTRY.is("USA"))).toList()) {
              tx.increment(INVOICE, id(each), TOTAL, new BigDecimal("0.01"));
            }
            tx.set(TRACK, "1", PRICE, new BigDecimal("9.95"));
            tx.create(
                INVOICE,
                JsonCodec.defaultMapper()
                    .createObjectNode()
                    .put("id", "new")
                    .put("billingCountry", "Peru")
                    .put("invoiceDate", "2023-05-05")
                    .put("total", new BigDecimal("99.99")));
            compareTotals(tx, sql, TRACK, INVOICE);
          });
      compareTotals(client, sql, TRACK, INVOICE);

      sql.rollback();
      compareTotals(client.history().at(loaded), sql, TRACK, INVOICE);
    }
  }

  private static void compareTotals(
      Reads reads, Connection sql, ResourceType<JsonNode> track, ResourceType<JsonNode> invoice)
      throws SQLException {
    Query<JsonNode> tracks = Query.of(track);
    Query<JsonNode> invoices = Query.of(invoice);
    Query<JsonNode> of2023 =
        invoices.where(
            DATE.atLeast(LocalDate.of(2023, 1, 1)).and(DATE.lessThan(LocalDate.of(2024, 1, 1))));
    Query<JsonNode> usa = invoices.where(COUNTRY.is("USA"));
    String in2023 = "invoice WHERE extract(year FROM day) = 2023";

    assertEqual(Map.of("", reads.totals(invoices, TOTAL)), sql, "''", "total", "invoice");
    assertEqual(
        Map.of("", reads.totals(usa, TOTAL)), sql, "''", "total", "invoice WHERE country = 'USA'");
    assertEqual(
        Map.of("", reads.totals(tracks.where(GENRE.is("1")), LENGTH)),
        sql,
        "''",
        "length",
        "track WHERE genre = '1'");
    assertEqual(
        Map.of("", reads.totals(invoices.orderBy(TOTAL.descending()).limit(25), TOTAL)),
        sql,
        "''",
        "total",
        "(SELECT * FROM invoice ORDER BY total DESC LIMIT 25) largest");
    assertEqual(reads.totalsBy(invoices, COUNTRY, TOTAL), sql, "country", "total", "invoice");
    assertEqual(reads.totalsBy(of2023, COUNTRY, TOTAL), sql, "country", "total", in2023);
    assertEqual(
        reads.totalsBy(usa, DATE, TOTAL),
        sql,
        "day::date",
        "total",
        "invoice WHERE country = 'USA'");
    assertEqual(reads.totalsBy(tracks, GENRE, PRICE), sql, "genre COLLATE \"C\"", "price", "track");
    assertEqual(
        reads.totalsBy(tracks.where(NAME.contains("Love")), PRICE, LENGTH),
        sql,
        "trim_scale(price)",
        "length",
        "track WHERE name LIKE '%Love%'");
    assertThat(reads.countBy(invoices.where(TOTAL.greaterThan(BigDecimal.TEN)), TOTAL).entrySet())
        .map(Object::toString)
        .isEqualTo(
            rows(
                sql,
                "SELECT trim_scale(total) || '=' || count(*) FROM invoice WHERE total > 10 GROUP BY total ORDER BY total"));
  }

  private static void assertEqual(
      Map<?, Totals> groups, Connection sql, String key, String number, String from)
      throws SQLException {
    String select =
        "SELECT concat_ws(' ', k, count(n), trim_scale(sum(n)), trim_scale(min(n)), trim_scale(max(n)), round(avg(n), 2)) FROM (SELECT %s AS k, %s::numeric AS n FROM %s) numbers GROUP BY k ORDER BY k";
    assertThat(groups.entrySet())
        .as("%s by %s of %s", number, key, from)
        .map(
            group -> {
              Totals totals = group.getValue();
              return "%s %s %s %s %s %s"
                  .formatted(
                      group.getKey(),
                      totals.count(),
                      totals.sum(),
                      totals.min().orElseThrow(),
                      totals.max().orElseThrow(),
                      totals.average().orElseThrow().setScale(2, RoundingMode.HALF_UP));
            })
        .isNotEmpty()
        .isEqualTo(rows(sql, select.formatted(key, number, from)));
  }

  private void compare(Query<JsonNode> query, List<String> expected) {
    List<JsonNode> paged = new ArrayList<>();
    int size = 1 + expected.size() / 3;
    Page<JsonNode> page = client.page(query.limit(size));
    for (paged.addAll(page.values()); paged.size() < expected.size(); paged.addAll(page.values())) {
      page = client.page(query.from(page.next().orElseThrow()).limit(size));
    }

    assertThat(expected).hasSizeGreaterThan(5);
    assertThat(client.query(query).map(ChinookQueriesTest::id)).as("%s", query).isEqualTo(expected);
    assertThat(client.count(query)).as("%s", query).isEqualTo(expected.size());
    assertThat(paged.stream().limit(expected.size()).map(ChinookQueriesTest::id))
        .as("%s", query)
        .isEqualTo(expected);
  }

  private static List<String> rows(Connection sql, String select) throws SQLException {
    List<String> all = new ArrayList<>();
    try (Statement statement = sql.createStatement();
        ResultSet rows = statement.executeQuery(select)) {
      while (rows.next()) {
        all.add(rows.getString(1));
      }
    }
    return all;
  }

  private static synchronized Connection connect(List<Op> lines) throws SQLException {
    if (database != null) {
      return DriverManager.getConnection(database);
    }
    database = Servers.newPostgresDatabase();
    Connection sql = DriverManager.getConnection(database);
    Map<String, String> columns =
        Map.of(
            "track",
                "(v->>'name') COLLATE \"C\" AS name, v->>'genreId' AS genre, v->>'albumId' AS album, (v->>'milliseconds')::int AS length, (v->>'unitPrice')::numeric AS price",
            "invoice",
                "(v->>'billingCountry') COLLATE \"C\" AS country, (v->>'invoiceDate')::timestamp AS day, (v->>'total')::numeric AS total",
            "employee", "v->>'reportsTo' AS boss");
    for (String table : columns.keySet()) {
      try (PreparedStatement create =
          sql.prepareStatement(
              "CREATE TABLE %s AS SELECT (v->>'id') COLLATE \"C\" AS id, %s FROM jsonb_array_elements(?::jsonb) v"
                  .formatted(table, columns.get(table)))) {
        create.setString(
            1,
            lines.stream()
                .filter(line -> line.key().type().equals(table))
                .map(line -> line.json().orElseThrow())
                .toList()
                .toString());
        create.execute();
      }
    }
    return sql;
  }

  private static ResourceType<JsonNode> type(String name) {
    return ResourceType.of(name, JsonNode.class, ChinookQueriesTest::id);
  }

  private static String id(JsonNode value) {
    return value.get("id").asText();
  }
}

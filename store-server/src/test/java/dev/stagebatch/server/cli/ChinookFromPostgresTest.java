package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.MemberEditor;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.postgresql.PGConnection;

/** Chinook as PostgreSQL's COPY writes it, with snake_case names and SQL's times. */
class ChinookFromPostgresTest extends OnAServer {
  private static final String OPTIONS =
      "--id load --key id --camel-case --zone UTC --time invoice_date --date birth_date --time hire_date"
          + " --number total --number unit_price --number quantity --number milliseconds --number bytes"
          + " --ref artist_id=artist --ref album_id=album --ref genre_id=genre --ref media_type_id=media-type"
          + " --ref track_id=track --ref playlist_id=playlist --ref invoice_id=invoice"
          + " --ref customer_id=customer --ref support_rep_id=employee --ref reports_to=employee";

  record Invoice(
      String id,
      String customerId,
      Instant invoiceDate,
      String billingAddress,
      String billingCity,
      String billingState,
      String billingCountry,
      String billingPostalCode,
      BigDecimal total) {}

  record InvoiceLine(
      String id, String invoiceId, String trackId, BigDecimal unitPrice, int quantity) {}

  @Test
  void loadsWithOneCommandAndItsInvoicesByYearEqualSqls() throws Exception {
    Map<String, List<Op>> tables =
        Files.readAllLines(Path.of(Chinook.file())).stream()
            .map(line -> JsonIn.parse(line, Op::read))
            .collect(Collectors.groupingBy(op -> op.key().type()));
    List<String> arguments = new ArrayList<>(List.of(OPTIONS.split(" ", -1)));
    Map<Integer, BigDecimal> bySql;
    try (Connection sql = DriverManager.getConnection(TestPostgres.newDatabase())) {
      for (Map.Entry<String, List<Op>> table : tables.entrySet()) {
        arguments.add(copyOut(sql, table.getKey(), table.getValue()).toString());
      }
      bySql = totalsByYear(sql);
    }
    assertThat(folder.resolve("invoice.csv"))
        .content()
        .contains("invoice_date", "2025-07-20 00:00:00");

    Run run = run().importing(arguments.toArray(String[]::new));

    assertThat(run.out())
        .as(run.err())
        .contains("15,607 created")
        .doesNotContain("--camel-case", "--time");
    assertThat(refsOf(exported().lines().map(line -> JsonIn.parse(line, Op::read))))
        .matches(refsOf(tables.values().stream().flatMap(List::stream))::equals);
    checkInStrictMode(bySql);
    assertThat(run().run("undo", "load").out()).contains("15,607 deleted");
    assertThat(exported()).isEmpty();
  }

  private void checkInStrictMode(Map<Integer, BigDecimal> bySql) {
    Field<Instant> date = Field.of("invoiceDate", Instant.class);
    Query<Invoice> invoices = Query.of(ResourceType.of("invoice", Invoice.class, Invoice::id));
    System.setProperty("stagebatch.strict", "true");
    try (MyClient client = connect()) {
      assertThat(bySql)
          .hasSize(5)
          .allSatisfy(
              (year, total) -> {
                Query<Invoice> ofYear =
                    invoices
                        .where(date.atLeast(startOf(year)))
                        .where(date.lessThan(startOf(year + 1)));
                assertThat(client.query(ofYear).map(Invoice::total).reduce(BigDecimal::add))
                    .contains(total);
              });
      assertThat(
              client
                  .query(
                      Query.of(ResourceType.of("invoice-line", InvoiceLine.class, InvoiceLine::id)))
                  .map(line -> line.unitPrice().multiply(BigDecimal.valueOf(line.quantity())))
                  .reduce(BigDecimal::add))
          .contains(new BigDecimal("2328.60"));
    } finally {
      System.clearProperty("stagebatch.strict");
    }
  }

  private static Instant startOf(int year) {
    return Instant.parse(year + "-01-01T00:00:00Z");
  }

  private static Map<Integer, BigDecimal> totalsByYear(Connection sql) throws SQLException {
    Map<Integer, BigDecimal> totals = new TreeMap<>();
    try (Statement statement = sql.createStatement();
        ResultSet years =
            statement.executeQuery(
                "SELECT extract(year FROM invoice_date), sum(total) FROM invoice GROUP BY 1")) {
      while (years.next()) {
        totals.put(years.getInt(1), years.getBigDecimal(2));
      }
    }
    return totals;
  }

  private static Map<ResourceKey, List<ResourceKey>> refsOf(Stream<Op> writes) {
    return writes.collect(Collectors.toMap(Op::key, op -> op.content().orElseThrow().refs()));
  }

  private Path copyOut(Connection sql, String table, List<Op> rows)
      throws SQLException, IOException {
    List<String> values = rows.stream().map(row -> row.json().orElseThrow()).toList();
    String columns =
        values.stream()
            .flatMap(value -> MemberEditor.membersOf(value).keySet().stream())
            .distinct()
            .map(
                name ->
                    "nullif(r->>'%s', '')::%s AS %s"
                        .formatted(name, sqlTypeOf(name), name.replaceAll("\\p{Lu}", "_$0")))
            .collect(Collectors.joining(", "));
    Path path = folder.resolve(table + ".csv");
    try (PreparedStatement create =
            sql.prepareStatement(
                "CREATE TABLE \"%s\" AS SELECT %s FROM json_array_elements(?::json) AS r"
                    .formatted(table, columns));
        OutputStream file = Files.newOutputStream(path)) {
      create.setString(1, values.toString());
      create.execute();
      sql.unwrap(PGConnection.class)
          .getCopyAPI()
          .copyOut("COPY \"" + table + "\" TO STDOUT WITH (FORMAT csv, HEADER)", file);
    }
    return path;
  }

  private static String sqlTypeOf(String member) {
    return member.endsWith("Date")
        ? "timestamp"
        : member.matches("total|unitPrice") ? "numeric(10,2)" : "text";
  }
}

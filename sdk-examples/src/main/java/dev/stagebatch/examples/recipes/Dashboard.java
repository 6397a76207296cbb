package dev.stagebatch.examples.recipes;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.Map;

/** Adds up sales in the store, with all figures from one version. */
final class Dashboard {
  private Dashboard() {}

  record Sale(String id, String region, LocalDate day, BigDecimal amount) {}

  // snippet: modelling-dashboard
  static final Field<String> REGION = Field.of("region", String.class);
  static final Field<LocalDate> DAY = Field.of("day", LocalDate.class);
  static final Field<BigDecimal> AMOUNT = Field.of("amount", BigDecimal.class);

  static final ResourceType<Sale> SALE = ResourceType.of("sale", Sale.class, Sale::id).index(DAY);

  record Figures(Totals revenue, Map<String, Totals> byRegion, Map<LocalDate, Long> salesByDay) {}

  static Figures since(MyClient client, LocalDate firstDay) {
    Reads snapshot = client.history().at(client.history().version());
    Query<Sale> sales = Query.of(SALE).where(DAY.atLeast(firstDay));
    return new Figures(
        snapshot.totals(sales, AMOUNT),
        snapshot.totalsBy(sales, REGION, AMOUNT),
        snapshot.countBy(sales, DAY));
  }
  // end snippet
}

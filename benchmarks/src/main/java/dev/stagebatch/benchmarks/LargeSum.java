package dev.stagebatch.benchmarks;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.benchmarks.Report.Target;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The rows about a sum over a whole type: in the server, and in the client. */
final class LargeSum {
  private static final String IN_SERVER = "totals";
  private static final String IN_CLIENT = "streaming and adding";
  private static final int LOADED_AT_ONCE = 10_000;
  private static final int WARM_UP_ROUNDS = 2;
  private static final Field<BigDecimal> AMOUNT = Field.of("amount", BigDecimal.class);
  private static final ResourceType<Item> ITEM = ResourceType.of("item", Item.class, Item::id);

  private LargeSum() {}

  static void run(Systems systems, Systems.Database database, Sizes sizes, Report report)
      throws Exception {
    try (SdkSide store = new SdkSide(systems.serve(database).url(), "totals")) {
      MyClient client = store.client();
      long cents = fill(client, sizes.bulk());
      Query<Item> all = Query.of(ITEM);
      Map<String, Supplier<BigDecimal>> sides = new LinkedHashMap<>();
      sides.put(IN_SERVER, () -> client.totals(all, AMOUNT).sum());
      sides.put(IN_CLIENT, () -> sum(client.query(all)));
      Series.Round<Supplier<BigDecimal>> round =
          side ->
              Load.times(
                  1, 1, sizes.bulk(), () -> Sides.check("the sum", cents, inCents(side.get())));
      Series.interleave(WARM_UP_ROUNDS, sides, round);
      report.add(
          String.format(
              Locale.ROOT,
              "resources added, of %,d, server heap 256 MB, %s",
              sizes.bulk(),
              database.title),
          Series.interleave(sizes.rounds(), sides, round),
          List.of(new Target(IN_SERVER, IN_CLIENT, 3)));
    }
  }

  /** Returns the sum of the amounts that it wrote, in cents. */
  private static long fill(MyClient client, int count) {
    long cents = 0;
    for (int left = count; left > 0; left -= LOADED_AT_ONCE) {
      List<Item> items =
          Stream.generate(Item::order)
              .flatMap(List::stream)
              .limit(Math.min(left, LOADED_AT_ONCE))
              .toList();
      client.apply(BatchRequest.builder().writeAll(ITEM, items).build());
      cents += inCents(sum(items.stream()));
    }
    return cents;
  }

  private static BigDecimal sum(Stream<Item> items) {
    return items.map(Item::amount).reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  private static long inCents(BigDecimal amount) {
    return amount.movePointRight(2).longValueExact();
  }
}

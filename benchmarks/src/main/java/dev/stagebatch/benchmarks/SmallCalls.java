package dev.stagebatch.benchmarks;

import static dev.stagebatch.benchmarks.Sides.ETCD;
import static dev.stagebatch.benchmarks.Sides.JDBC;
import static dev.stagebatch.benchmarks.Sides.POSTGRES;
import static dev.stagebatch.benchmarks.Sides.SQLITE;

import dev.stagebatch.benchmarks.Report.Target;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** The rows about small batches, transfers and finds. */
record SmallCalls(Sides sides, Sizes sizes, Report report) {
  private static final String BY_HAND = "OkHttp by hand on SQLite";

  private record Tallied(ItemStore store, AtomicLong written) {
    void placeOrder() throws Exception {
      store.write(Item.order());
      written.addAndGet(Item.PER_ORDER);
    }
  }

  private interface Work<S> {
    void run(S side) throws Exception;
  }

  void orders() throws Exception {
    Map<String, Tallied> stores = new LinkedHashMap<>();
    Sides.open(sides.itemStores, "orders")
        .forEach((name, store) -> stores.put(name, new Tallied(store, new AtomicLong())));
    stores.put(
        BY_HAND, new Tallied(new HandWrittenSide(sides.sqliteUrl, "by-hand"), new AtomicLong()));

    report.add(
        "order with 9 lines, 16 threads",
        measure(stores, Sizes.THREADS, sizes.warmUp(), Tallied::placeOrder),
        List.of(
            new Target(SQLITE, ETCD, 2),
            new Target(SQLITE, JDBC, 1.5),
            new Target(SQLITE, BY_HAND, 0.9),
            new Target(POSTGRES, ETCD, 1.5),
            new Target(POSTGRES, JDBC, 1.2)));
    report.add(
        "order with 9 lines, 1 thread",
        measure(stores, 1, sizes.warmUp().dividedBy(7), Tallied::placeOrder),
        eachAgainstEtcd(1));

    for (Map.Entry<String, Tallied> each : stores.entrySet()) {
      try (ItemStore store = each.getValue().store) {
        Sides.check(each.getKey(), each.getValue().written.get(), store.count());
      }
    }
  }

  void accounts() throws Exception {
    Map<String, Bank> banks = Sides.open(sides.banks, "bank");
    for (Bank bank : banks.values()) {
      bank.open(Account.all());
    }

    report.add(
        "transfer among 10,000 accounts, 16 threads",
        measure(
            banks,
            Sizes.THREADS,
            sizes.warmUp().dividedBy(2),
            bank -> {
              String from = Account.randomId();
              bank.transfer(from, Account.randomIdOtherThan(from));
            }),
        eachAgainstEtcd(1.2));
    report.add(
        "one find, 16 threads",
        measure(
            banks,
            Sizes.THREADS,
            sizes.warmUp().dividedBy(5),
            bank -> bank.find(Account.randomId())),
        eachAgainstEtcd(1));

    for (Map.Entry<String, Bank> each : banks.entrySet()) {
      try (Bank bank = each.getValue()) {
        List<Account> accounts = bank.accounts();
        Sides.check(
            "the total of " + each.getKey(),
            Account.COUNT * Account.OPENING_BALANCE,
            accounts.stream().mapToLong(Account::balance).sum());
        Sides.check(
            "a changed balance in " + each.getKey(),
            1,
            accounts.stream()
                .filter(account -> account.balance() != Account.OPENING_BALANCE)
                .limit(1)
                .count());
      }
    }
  }

  private <S> Map<String, Series> measure(
      Map<String, S> all, int threads, Duration warmUp, Work<S> work) throws Exception {
    for (S side : all.values()) {
      Load.during(warmUp, threads, () -> work.run(side));
    }
    return Series.interleave(
        sizes.rounds(), all, side -> Load.during(sizes.round(), threads, () -> work.run(side)));
  }

  private static List<Target> eachAgainstEtcd(double ratio) {
    return List.of(new Target(SQLITE, ETCD, ratio), new Target(POSTGRES, ETCD, ratio));
  }
}

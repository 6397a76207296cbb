package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionConflictException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Accounts, transfers between them, and what the client was told about each transfer. */
final class Bank {
  private static final int ACCOUNTS = 50;
  private static final long OPENING_BALANCE = 1000;

  record Account(String id, long balance) {}

  /** Each run of a block writes one under a new id, so a transfer applied twice leaves two. */
  record Receipt(String id, int transfer, String from, String to, long amount) {}

  private static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id);
  static final ResourceType<Receipt> RECEIPT =
      ResourceType.of("receipt", Receipt.class, Receipt::id)
          .references(ACCOUNT, Receipt::from)
          .references(ACCOUNT, Receipt::to);

  enum End {
    ACKNOWLEDGED,
    NOT_APPLIED,
    SETTLED_AS_APPLIED,
    SETTLED_AS_NOT_APPLIED
  }

  private final long seed;
  private final Map<Integer, End> ends = new ConcurrentHashMap<>();
  private final Map<Integer, String> stories = new ConcurrentHashMap<>();
  private final Set<Integer> killed = ConcurrentHashMap.newKeySet();

  Bank(long seed, MyClient client) {
    this.seed = seed;
    client.apply(
        BatchRequest.builder()
            .writeAll(
                ACCOUNT,
                IntStream.range(0, ACCOUNTS)
                    .mapToObj(i -> new Account("a" + i, OPENING_BALANCE))
                    .toList())
            .build());
  }

  /** How a transfer ended, and the message of its failure if it had one. */
  record Report(End end, String story) {}

  void transfer(int number, MyClient client) {
    note(number, transfer(seed, number, client));
  }

  static Report transfer(long seed, int number, MyClient client) {
    try {
      client.runInTransaction(tx -> move(seed, number, tx));
      return new Report(End.ACKNOWLEDGED, "");
    } catch (StoreUnavailableException | TransactionConflictException e) {
      return new Report(End.NOT_APPLIED, e.getMessage());
    } catch (OutcomeUnknownException e) {
      return new Report(settle(client.staged(e.batchId())), e.getMessage());
    }
  }

  void note(int number, Report report) {
    ends.put(number, report.end);
    stories.put(number, report.story);
  }

  /** Notes a transfer whose process was killed. It may have been applied, but only once. */
  void noteKilled(int number) {
    killed.add(number);
  }

  Map<End, Long> counts() {
    return ends.values().stream()
        .collect(Collectors.groupingBy(end -> end, TreeMap::new, Collectors.counting()));
  }

  /** Holds the store to all that the clients were told. */
  void audit(MyClient client) {
    List<Receipt> receipts = client.query(Query.of(RECEIPT)).toList();
    Set<Integer> applied =
        ends.keySet().stream()
            .filter(n -> ends.get(n) == End.ACKNOWLEDGED || ends.get(n) == End.SETTLED_AS_APPLIED)
            .collect(Collectors.toCollection(TreeSet::new));
    receipts.stream().map(Receipt::transfer).filter(killed::contains).forEach(applied::add);
    assertThat(receipts)
        .filteredOn(receipt -> !applied.contains(receipt.transfer))
        .map(receipt -> ends.get(receipt.transfer) + ": " + stories.get(receipt.transfer))
        .as("what was said of transfers that were applied all the same")
        .isEmpty();
    assertThat(receipts.stream().map(Receipt::transfer).sorted().toList())
        .as("one receipt for each transfer reported as applied, and no other")
        .isEqualTo(List.copyOf(applied));

    Map<String, Long> moved = new HashMap<>();
    for (Receipt receipt : receipts) {
      moved.merge(receipt.from, -receipt.amount, Long::sum);
      moved.merge(receipt.to, receipt.amount, Long::sum);
    }
    List<Account> accounts = client.query(Query.of(ACCOUNT)).toList();
    for (Account account : accounts) {
      assertThat(account.balance)
          .as(account.id)
          .isEqualTo(OPENING_BALANCE + moved.getOrDefault(account.id, 0L));
    }
    assertThat(accounts.stream().mapToLong(Account::balance).sum())
        .isEqualTo(ACCOUNTS * OPENING_BALANCE);
  }

  private static void move(long seed, int number, Transaction tx) {
    Random random = new Random(seed * 1_000_003 + number);
    List<String> pair =
        random.ints(0, ACCOUNTS).distinct().limit(2).mapToObj(i -> "a" + i).toList();
    long amount = random.nextLong(1, 100);
    Account from = tx.find(ACCOUNT, pair.get(0)).orElseThrow();
    Account to = tx.find(ACCOUNT, pair.get(1)).orElseThrow();
    tx.write(ACCOUNT, new Account(from.id, from.balance - amount));
    tx.write(ACCOUNT, new Account(to.id, to.balance + amount));
    tx.create(RECEIPT, new Receipt(UUID.randomUUID().toString(), number, from.id, to.id, amount));
  }

  private static End settle(StagedBatch batch) {
    BatchStatus status =
        await()
            .pollInSameThread()
            .pollDelay(Duration.ZERO)
            .atMost(Duration.ofMinutes(3))
            .ignoreExceptionsMatching(
                e -> e instanceof OutcomeUnknownException || e instanceof StoreUnavailableException)
            .until(batch::discard, Objects::nonNull);
    return status.state() == BatchState.COMPLETED
        ? End.SETTLED_AS_APPLIED
        : End.SETTLED_AS_NOT_APPLIED;
  }
}

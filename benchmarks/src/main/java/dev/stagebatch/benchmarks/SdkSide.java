package dev.stagebatch.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Stagebatch through its SDK, with default settings. */
final class SdkSide implements ItemStore {
  private static final ResourceType<Item> ORDER = ResourceType.of("order", Item.class, Item::id);
  private static final ResourceType<Item> LINE =
      ResourceType.of("line", Item.class, Item::id).references(ORDER, Item::orderId);
  static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id);

  private final MyClient client;

  SdkSide(String url, String store) {
    client = MyClientProvider.at(url).store(store).timeout(Duration.ofMinutes(2)).createClient();
  }

  MyClient client() {
    return client;
  }

  @Override
  public void write(List<Item> items) {
    client.executeBatchRequest(request(items));
  }

  /** Like the other systems, this fetches no result for each operation. */
  @Override
  public void load(List<Item> items) {
    client.apply(request(items));
  }

  void delete(List<Item> items) {
    BatchRequest.Builder batch = BatchRequest.builder();
    items.forEach(item -> batch.delete(typeOf(item), item.id()));
    client.apply(batch.build());
  }

  @Override
  public long count() {
    return client.query(Query.of(ORDER)).count() + client.query(Query.of(LINE)).count();
  }

  void open(List<Account> accounts) {
    client.apply(BatchRequest.builder().writeAll(ACCOUNT, accounts).build());
  }

  void transferAtRandom() {
    String from = Account.randomId();
    transfer(from, Account.randomIdOtherThan(from));
  }

  void transfer(String from, String to) {
    client.runInTransaction(
        tx -> {
          Map<String, Account> both = tx.findAll(ACCOUNT, List.of(from, to));
          tx.write(ACCOUNT, requireNonNull(both.get(from)).plus(-1));
          tx.write(ACCOUNT, requireNonNull(both.get(to)).plus(1));
        });
  }

  Account find(String id) {
    return client.find(ACCOUNT, id).orElseThrow();
  }

  List<Account> accounts() {
    return client.query(Query.of(ACCOUNT)).toList();
  }

  @Override
  public void close() {
    client.close();
  }

  private static BatchRequest request(List<Item> items) {
    BatchRequest.Builder batch = BatchRequest.builder();
    items.forEach(item -> batch.write(typeOf(item), item));
    return batch.build();
  }

  private static ResourceType<Item> typeOf(Item item) {
    return item.orderId() == null ? ORDER : LINE;
  }
}

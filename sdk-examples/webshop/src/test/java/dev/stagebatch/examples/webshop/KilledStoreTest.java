package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Order.ORDER;
import static dev.stagebatch.examples.webshop.Stock.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.Query;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.ServerProcess;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KilledStoreTest {
  private static final int CLIENTS = 16;
  private static final int KILLS = Boolean.getBoolean("stagebatch.long") ? 10 : 1;
  private static final long PLENTY = 1_000_000;
  private static final List<String> PRODUCTS = List.of("assam", "mug", "kettle");

  private final Set<String> confirmed = ConcurrentHashMap.newKeySet();
  private final AtomicInteger refused = new AtomicInteger();
  private volatile boolean closing;

  @Test
  void stockOrdersAndSalesAgreeAfterTheStoreIsKilledAmongCheckouts(@TempDir Path directory)
      throws Exception {
    String database = "--db=" + directory.resolve("shop.db");
    ServerProcess store = serve(database);
    ExecutorService clients = Executors.newFixedThreadPool(CLIENTS);
    try (RunningShop shop =
        RunningShop.start(
            List.of(), "--stagebatch.url=" + store.url(), "--stagebatch.timeout=3s")) {
      PRODUCTS.forEach(product -> shop.client().write(STOCK, new Stock(product, PLENTY)));
      List<Future<?>> shoppers =
          IntStream.range(0, CLIENTS)
              .<Future<?>>mapToObj(i -> clients.submit(() -> shop(shop, new Random(i))))
              .toList();

      for (int kill = 0; kill < KILLS; kill++) {
        awaitMoreOrders();
        int before = refused.get();
        store.kill();
        // Until the shop gives up, so that the shoppers have to repeat their requests.
        await().atMost(Duration.ofMinutes(1)).until(() -> refused.get() > before);
        store = serve(database, "--port=" + store.port());
      }
      awaitMoreOrders();
      closing = true;
      for (Future<?> shopper : shoppers) {
        shopper.get(1, TimeUnit.MINUTES);
      }

      List<Order> orders = shop.client().query(Query.of(ORDER)).toList();
      assertThat(orders).map(Order::id).containsExactlyInAnyOrderElementsOf(confirmed);
      for (String product : PRODUCTS) {
        List<Order.Line> lines =
            orders.stream()
                .flatMap(order -> order.lines().stream())
                .filter(line -> line.productId().equals(product))
                .toList();
        long units = lines.stream().mapToLong(Order.Line::units).sum();
        long cents = lines.stream().mapToLong(Order.Line::cents).sum();
        assertThat(shop.inStock(product)).isEqualTo(PLENTY - units);
        await()
            .atMost(Duration.ofMinutes(1))
            .untilAsserted(() -> assertThat(shop.sold(product)).containsExactly(units, cents));
      }
    } finally {
      closing = true;
      clients.shutdownNow();
      store.kill();
    }
  }

  private void shop(RunningShop shop, Random random) {
    for (int i = 0; !closing; i++) {
      String key = Thread.currentThread().getName() + "-" + i;
      int units = 1 + random.nextInt(3);
      String[] cart =
          random.ints(2, 0, PRODUCTS.size()).mapToObj(PRODUCTS::get).toArray(String[]::new);
      Http.Answer answer = shop.checkOut("ada", key, units, cart);
      while (answer.status() == 503) {
        refused.incrementAndGet();
        answer = shop.checkOut("ada", key, units, cart);
      }
      assertThat(answer.status()).as(answer.body()).isEqualTo(201);
      confirmed.add(answer.json().path("id").asText());
    }
  }

  private void awaitMoreOrders() {
    int enough = confirmed.size() + 100;
    await().atMost(Duration.ofMinutes(1)).until(() -> confirmed.size() >= enough);
  }

  private static ServerProcess serve(String... args) {
    return ServerProcess.start(List.of("-XX:TieredStopAtLevel=1"), args);
  }
}

package dev.stagebatch.examples.recipes;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.TransactionAction;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class FanOutTest {
  @Test
  void everyBlockLands(MyClient client) throws Exception {
    ExecutorService threads = threads();
    try {
      FanOut.runAll(client, IntStream.range(0, 200).mapToObj(FanOutTest::signUp).toList(), threads);
    } finally {
      threads.shutdownNow();
    }

    assertThat(client.count(Query.of(CUSTOMER))).isEqualTo(200);
  }

  /** Before JDK 24, that would pin a virtual thread to its carrier. */
  @Test
  void aBlockHoldsNoMonitorWhileItWaitsForTheStore(MockStore store) {
    List<Integer> monitors = new ArrayList<>();
    Interceptor watcher =
        chain -> {
          monitors.add(
              Stream.of(ManagementFactory.getThreadMXBean().dumpAllThreads(true, false))
                  .filter(thread -> thread.getThreadName().equals(Thread.currentThread().getName()))
                  .mapToInt(thread -> thread.getLockedMonitors().length)
                  .sum());
          return chain.proceed(chain.request());
        };
    OkHttpClient http = new OkHttpClient.Builder().addInterceptor(watcher).build();

    try (MyClient client = MyClientProvider.at(store.url()).httpClient(http).createClient()) {
      client.runInTransaction(
          tx -> {
            tx.count(Query.of(CUSTOMER));
            signUp(1).run(tx);
          });
    }

    assertThat(monitors).containsExactly(0, 0, 0);
  }

  private static TransactionAction<RuntimeException> signUp(int number) {
    return tx -> {
      if (tx.find(CUSTOMER, "c-" + number).isEmpty()) {
        tx.create(CUSTOMER, new Customer("c-" + number, "N"));
      }
    };
  }

  private static ExecutorService threads() throws ReflectiveOperationException {
    return Runtime.version().feature() < 21
        ? Executors.newCachedThreadPool()
        : (ExecutorService)
            Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
  }
}

package dev.stagebatch.examples.interceptors;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import io.github.bucket4j.Bucket;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class RateLimiterTest {
  private final Bucket bucket =
      Bucket.builder()
          .addLimit(limit -> limit.capacity(100).refillIntervally(100, Duration.ofDays(1)))
          .build();

  @Test
  void everyCallTakesTokens(MockStore store) {
    try (MyClient client = limited(store.url())) {
      for (Runnable call : EveryCall.on(client)) {
        long before = bucket.getAvailableTokens();
        call.run();
        assertThat(bucket.getAvailableTokens()).isLessThan(before);
      }
    }
  }

  @Test
  void withoutATokenNothingIsSent(MockStore store) throws Exception {
    bucket.tryConsumeAsMuchAsPossible();
    try (MyClient client = limited(store.url())) {
      ExecutorService thread = Executors.newSingleThreadExecutor();
      Future<?> write = thread.submit(() -> client.write(CUSTOMER, new Customer("c-1", "Ada")));
      await().until(() -> bucket.getAvailableTokens() < 0);

      thread.shutdownNow();

      assertThatThrownBy(write::get).hasCauseInstanceOf(StoreUnavailableException.class);
      assertThat(store.batches()).isEmpty();
    }
  }

  private MyClient limited(String url) {
    // snippet: install-interceptor
    OkHttpClient http = new OkHttpClient.Builder().addInterceptor(new RateLimiter(bucket)).build();
    return MyClientProvider.at(url).httpClient(http).createClient();
    // end snippet
  }
}

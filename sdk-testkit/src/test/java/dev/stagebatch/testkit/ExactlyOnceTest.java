package dev.stagebatch.testkit;

import static dev.stagebatch.testkit.Counter.TYPE;
import static dev.stagebatch.testkit.Counter.creating;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Versioned;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Retries as the real client and the real rules play them out together. */
@Timeout(30)
class ExactlyOnceTest {
  @AutoClose final MockStore store = MockStore.start();
  private final MyClient other = store.client();
  private final AtomicReference<Request> delayed = new AtomicReference<>();

  @Test
  void whenTheReplyIsLostTheCallerGetsTheFirstResultVersionIncluded() {
    store.failNext(Fault.DROP_REPLY);
    Interceptor anotherWriteBeforeTheRetry =
        chain -> {
          try {
            return chain.proceed(chain.request());
          } catch (IOException e) {
            other.write(TYPE, new Counter("a", 2));
            throw e;
          }
        };

    try (MyClient client = through(anotherWriteBeforeTheRetry)) {
      BatchExecutionResult result = client.executeBatchRequest(creating("id", "a"));

      assertThat(result.version()).isEqualTo(1);
      assertThat(result.results())
          .containsExactly(new OperationResult(TYPE.key("a"), Effect.CREATED, 1));
    }
    assertThat(other.findVersioned(TYPE, "a")).contains(new Versioned<>(new Counter("a", 2), 2));
  }

  @Test
  void theSameIdAndContentFromAnotherClientGetsTheSameResult() {
    BatchExecutionResult first = other.executeBatchRequest(creating("id", "a"));

    try (MyClient client = MyClientProvider.at(store.url()).createClient()) {
      assertThat(client.executeBatchRequest(creating("id", "a")).results())
          .isEqualTo(first.results().toList());
    }
  }

  @Test
  void aLateCopyOfABatchThatFailedOnAGuardChangesNothing() throws IOException {
    // Deleting it afterwards would let the late copy's guard, "n is absent", hold again.
    try (MyClient client =
        through(delayFirstCommit(() -> other.write(TYPE, new Counter("n", 10))))) {
      int value = client.executeInTransaction(tx -> Counter.increment(tx, "n"));
      assertThat(value).isEqualTo(11);
    }
    other.delete(TYPE, "n");

    assertThat(deliverLateCopy()).contains("guard-failed");
    assertThat(other.find(TYPE, "n")).isEmpty();
  }

  @Test
  void aLateCopyOfADiscardedBatchIsRefused() throws IOException {
    try (MyClient client = through(delayFirstCommit(() -> other.staged("id").discard()))) {
      assertThatThrownBy(() -> client.apply(creating("id", "a")))
          .isInstanceOf(BatchStateException.class);
    }

    assertThat(deliverLateCopy()).contains("batch-discarded");
    assertThat(store.batches()).isEmpty();
  }

  private Interceptor delayFirstCommit(Runnable meanwhile) {
    return chain -> {
      if (chain.request().method().equals("PUT") && delayed.compareAndSet(null, chain.request())) {
        meanwhile.run();
        throw new IOException("The request is stuck in the network.");
      }
      return chain.proceed(chain.request());
    };
  }

  private String deliverLateCopy() throws IOException {
    try (Response response = new OkHttpClient().newCall(delayed.get()).execute()) {
      return response.body().string();
    }
  }

  private MyClient through(Interceptor interceptor) {
    OkHttpClient http = new OkHttpClient.Builder().addInterceptor(interceptor).build();
    return MyClientProvider.at(store.url()).httpClient(http).createClient();
  }
}

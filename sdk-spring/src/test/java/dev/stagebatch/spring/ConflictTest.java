package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Commit;
import dev.stagebatch.Query;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import okhttp3.Interceptor;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Response;
import okhttp3.ResponseBody;
import okio.Buffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.test.context.TestConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.transaction.support.TransactionSynchronization;

@Import(ConflictTest.Expiring.class)
class ConflictTest extends InApplication {
  private static final AtomicBoolean HISTORY_IS_GONE = new AtomicBoolean();

  @TestConfiguration
  static class Expiring {
    @Bean
    @ConditionalOnProperty(
        name = "stagebatch.embedded",
        havingValue = "false",
        matchIfMissing = true)
    MyClientProvider provider() {
      return TestServer.store("shared")
          .httpClient(new OkHttpClient.Builder().addInterceptor(Expiring::answer).build());
    }

    private static Response answer(Interceptor.Chain chain) throws IOException {
      Buffer body = new Buffer();
      if (HISTORY_IS_GONE.get()) {
        chain.request().body().writeTo(body);
      }
      if (!body.readUtf8().contains("\"at\":")) {
        return chain.proceed(chain.request());
      }
      return new Response.Builder()
          .request(chain.request())
          .protocol(okhttp3.Protocol.HTTP_1_1)
          .code(410)
          .message("Gone")
          .body(
              ResponseBody.create(
                  "{\"code\":\"history-expired\",\"detail\":\"Gone.\"}",
                  MediaType.get("application/problem+json")))
          .build();
    }
  }

  @AfterEach
  void bringTheHistoryBack() {
    HISTORY_IS_GONE.set(false);
  }

  @Test
  void aTransactionThatOnlyReadsNeverConflicts() {
    long start = client.history().version();

    methods.readOnly(
        () -> {
          readThenBeOvertaken();
          assertThat(client.query(Query.of(COUNTER))).isEmpty();
          assertThat(client.history().after(start).flatMap(Commit::keys)).hasSize(2);
        });
  }

  @Test
  void aConflictAtCommitIsAnOptimisticLockingFailureAndARollback() {
    List<Integer> completion = new ArrayList<>();
    Runnable body =
        () -> {
          watchCompletion(completion);
          readThenBeOvertaken();
          write("mine");
        };

    assertConflicts(() -> methods.required(body));
    assertThat(completion).containsExactly(TransactionSynchronization.STATUS_ROLLED_BACK);
  }

  @Test
  @Tag(TestServer.NEEDS_HTTP)
  void everyKindOfDoomedReadIsAnOptimisticLockingFailure() {
    HISTORY_IS_GONE.set(true);
    List<Runnable> reads =
        List.of(
            () -> client.find(COUNTER, "b"),
            () -> client.findVersioned(COUNTER, "b"),
            () -> client.findAll(COUNTER, List.of("b")),
            () -> client.query(Query.of(COUNTER)).forEach(counter -> write("mine")),
            () -> client.runInTransaction(tx -> tx.find(COUNTER, "b")));

    for (Runnable read : reads) {
      failing(
          methods::required,
          () -> {
            readThenBeOvertaken();
            assertConflicts(read);
          });
    }
  }

  @Test
  @Tag(TestServer.NEEDS_HTTP)
  void aDoomedTransactionThatSwallowsTheFailureStillFails() {
    HISTORY_IS_GONE.set(true);
    assertConflicts(() -> methods.readOnly(this::beDoomedAndCarryOn));
    assertConflicts(
        () ->
            methods.required(
                () -> {
                  failing(methods::nested, this::beDoomedAndCarryOn);
                  write("mine");
                }));
  }

  private void beDoomedAndCarryOn() {
    readThenBeOvertaken();
    assertConflicts(() -> client.find(COUNTER, "b"));
  }

  private void readThenBeOvertaken() {
    int next = client.find(COUNTER, "a").map(Counter::value).orElse(0) + 1;
    other.apply(
        BatchRequest.builder()
            .write(COUNTER, new Counter("a", next))
            .write(COUNTER, new Counter("b", next))
            .build());
  }

  private void assertConflicts(Runnable work) {
    assertThatThrownBy(work::run)
        .isInstanceOf(OptimisticLockingFailureException.class)
        .hasMessageContaining("counter/a");
    assertThat(stored()).containsExactly("a", "b");
  }
}

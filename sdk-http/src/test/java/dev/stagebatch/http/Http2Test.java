package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.ID;
import static dev.stagebatch.http.Script.NOTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreUnavailableException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Over HTTP/2 all calls share a connection, and it outlives a call that gives up. */
@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class Http2Test {
  /** An attempt is given up after a third of it. */
  private static final Duration TIMEOUT = Duration.ofSeconds(6);

  private static final BatchRequest LARGE =
      BatchRequest.builder().id(ID).write(NOTE, new Script.Note("n", "x".repeat(500_000))).build();

  @AutoClose final Script script = new Script();
  @AutoClose final Relay relay = new Relay(script);

  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  /** The socket of each attempt. */
  private final List<Socket> attempts = new CopyOnWriteArrayList<>();

  private final OkHttpClient http =
      script
          .useTls()
          .addNetworkInterceptor(
              chain -> {
                assertThat(chain.connection().protocol()).isEqualTo(Protocol.HTTP_2);
                chain.connection().socket().setSendBufferSize(4096);
                attempts.add(chain.connection().socket());
                return chain.proceed(chain.request());
              })
          .build();

  @Test
  void theAttemptAfterASilenceConnectsAnewThoughAnotherCallHoldsTheConnection() {
    MyClient client = connectedAndThenSilent(TIMEOUT);
    Future<?> longPoll = threads.submit(() -> client.staged(ID).await());
    awaitAttempts(2);

    client.apply(BATCH);

    assertThat(longPoll).isNotDone();
    assertThat(attempts).hasSize(4);
    assertThat(attempts.subList(0, 3)).containsOnly(attempts.get(0));
    assertThat(attempts.get(3)).isNotSameAs(attempts.get(0));
  }

  @Test
  void aRequestTooLargeForASilentSocketIsSentAgainOnANewOne() {
    MyClient client = connectedAndThenSilent(TIMEOUT.plusSeconds(1));

    assertThat(client.executeBatchRequest(LARGE).version()).isEqualTo(7);

    assertThat(attempts).hasSize(3);
    assertThat(attempts.get(0).isClosed()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anInterruptOrClosingEndsAWriteThatIsStuck(boolean interrupt) throws Exception {
    MyClient client = connectedAndThenSilent(Duration.ofHours(1));
    FutureTask<Throwable> end = new FutureTask<>(() -> catchThrowable(() -> client.apply(LARGE)));
    Thread caller = new Thread(end);
    caller.start();
    relay.awaitUnreadBytes(2048);

    if (interrupt) {
      caller.interrupt();
    } else {
      client.close();
    }

    assertThat(end.get()).isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void aCallerThatInterruptsBeforeTheSilenceEndsGetsANewConnectionToo() throws Exception {
    MyClient client = connectedAndThenSilent(Duration.ofHours(1));
    FutureTask<Void> read =
        new FutureTask<>(
            () ->
                assertThatThrownBy(() -> client.find(NOTE, "n"))
                    .isInstanceOf(StoreUnavailableException.class),
            null);
    Thread caller = new Thread(read);
    caller.start();
    awaitAttempts(2);
    await().until(() -> caller.getState() == Thread.State.WAITING);
    caller.interrupt();
    read.get();

    client.apply(BATCH);

    assertThat(attempts.get(2)).isNotSameAs(attempts.get(0));
  }

  @Test
  void oneSlowRequestCostsTheOtherCallsOnItsConnectionNothing() throws Exception {
    CountDownLatch finish = new CountDownLatch(1);
    MyClient client = connected(TIMEOUT);
    AtomicInteger commits = new AtomicInteger();
    script.server.setDispatcher(
        new Dispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) throws InterruptedException {
            if (request.getMethod().equals("GET") || commits.incrementAndGet() == 1) {
              finish.await();
            }
            return APPLIED;
          }
        });
    Future<Long> longPoll = threads.submit(() -> client.staged(ID).await().version());
    awaitAttempts(2);

    client.apply(BATCH);
    finish.countDown();

    assertThat(longPoll.get()).isEqualTo(7);
    assertThat(attempts).as("the poll is not repeated").hasSize(4);
    assertThat(attempts.get(0).isClosed()).as("its last call closes the old connection").isTrue();
    assertThat(attempts.get(3).isClosed()).isFalse();
  }

  private MyClient connected(Duration timeout) {
    String url = "https://127.0.0.1:" + relay.address().getPort();
    MyClientProvider provider = MyClientProvider.at(url).httpClient(http).timeout(timeout);
    MyClient client = script.replies(APPLIED).client(plain -> provider);
    client.apply(BATCH);
    // On a busy machine the first handshake may take more than one attempt.
    attempts.subList(0, attempts.size() - 1).clear();
    return client;
  }

  private MyClient connectedAndThenSilent(Duration timeout) {
    MyClient client = connected(timeout);
    relay.fallSilent();
    return client;
  }

  private void awaitAttempts(int count) {
    await().pollInterval(Duration.ofMillis(5)).until(() -> attempts.size() >= count);
  }
}

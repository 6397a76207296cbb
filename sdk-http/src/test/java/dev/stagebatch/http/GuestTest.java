package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.NOTE;
import static dev.stagebatch.http.Script.SILENCE;
import static dev.stagebatch.http.Script.problem;
import static dev.stagebatch.http.Script.with;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.protocol.ProblemCode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import mockwebserver3.MockResponse;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okio.Buffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The client lives in someone else's process, among their threads and their HTTP client. */
@Timeout(20)
class GuestTest {
  @AutoClose final Script script = new Script();
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final OkHttpClient lent =
      new OkHttpClient.Builder()
          .addNetworkInterceptor(
              chain -> {
                sockets.add(chain.connection().socket());
                return chain.proceed(chain.request());
              })
          .build();

  private record End(Throwable thrown, boolean interrupted) {}

  @Test
  void anInterruptEndsTheWaitForAReplyAndKeepsTheFlag() throws Exception {
    MyClient client = script.replies(SILENCE).client(p -> p.timeout(Duration.ofHours(1)));

    End commit = meanwhile(() -> client.apply(BATCH), 1, Thread::interrupt);
    End read = meanwhile(() -> client.find(NOTE, "n"), 2, Thread::interrupt);

    assertThat(commit.thrown).isInstanceOf(OutcomeUnknownException.class);
    assertThat(read.thrown).isInstanceOf(StoreUnavailableException.class);
    assertThat(List.of(commit, read))
        .allMatch(end -> end.interrupted && end.thrown.getMessage().contains("interrupted"));
  }

  @Test
  void anInterruptEndsThePauseBetweenAttempts() throws Exception {
    script.replies(with(problem(ProblemCode.UNAVAILABLE), "Retry-After", "600"));
    MyClient client = script.client(p -> p.timeout(Duration.ofHours(1)));

    End end =
        meanwhile(
            () -> client.apply(BATCH),
            1,
            thread -> {
              await().until(() -> thread.getState() == Thread.State.TIMED_WAITING);
              thread.interrupt();
            });

    assertThat(end.thrown).isInstanceOf(StoreUnavailableException.class);
    assertThat(end.interrupted).isTrue();
  }

  @Test
  void anInterruptWhileConnectingKeepsTheFlagAndSendsNothing() {
    OkHttpClient interrupting =
        lent.newBuilder()
            .dns(
                host -> {
                  Thread.currentThread().interrupt();
                  return List.of(InetAddress.getLoopbackAddress());
                })
            .build();
    String byName = script.url().replace("127.0.0.1", "localhost");
    MyClient client = script.client(p -> MyClientProvider.at(byName).httpClient(interrupting));

    Throwable thrown = catchThrowable(() -> client.apply(BATCH));

    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown).isInstanceOf(StoreUnavailableException.class);
    assertThat(script.requests).isEmpty();
  }

  @Test
  void aThreadThatIsAlreadyInterruptedSendsNothing() {
    MyClient client = script.replies(APPLIED).client();
    client.apply(BATCH);

    Thread.currentThread().interrupt();
    Throwable thrown = catchThrowable(() -> client.apply(BATCH));

    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown).isInstanceOf(StoreUnavailableException.class);
    assertThat(script.requests).hasSize(1);
  }

  @Test
  void closingCutsCallsShortAndRefusesLaterOnes() throws Exception {
    MyClient client = script.replies(SILENCE).client(p -> p.timeout(Duration.ofHours(1)));

    End end = meanwhile(() -> client.apply(BATCH), 1, thread -> client.close());

    assertThat(end.thrown)
        .isInstanceOf(OutcomeUnknownException.class)
        .hasMessageContaining("closed");
    assertThatThrownBy(() -> client.find(NOTE, "n")).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void closingLeavesNoThreadAndNoConnection() {
    Set<Thread> before = watchdogs();
    MyClient client = script.replies(APPLIED).client(p -> p.httpClient(lent));
    client.apply(BATCH);

    client.close();

    assertThat(before).containsAll(watchdogs());
    assertThat(sockets).isNotEmpty().allMatch(Socket::isClosed);
  }

  @Test
  void anIdleClientHasNoThreadAndGetsOneBackWhenItNeedsIt() throws Exception {
    MyClient client = script.replies(APPLIED, SILENCE).client(p -> p.timeout(Duration.ofHours(1)));
    client.apply(BATCH);

    await().until(() -> watchdogs().isEmpty());

    assertThat(meanwhile(() -> client.apply(BATCH), 2, Thread::interrupt).interrupted).isTrue();
  }

  @Test
  void callsShareOneConnectionWithTcpNoDelay() throws IOException {
    MyClient client = script.replies(APPLIED).client(p -> p.httpClient(lent));

    client.apply(BATCH);
    client.apply(BATCH);

    assertThat(sockets).hasSize(1);
    assertThat(sockets.iterator().next().getTcpNoDelay()).isTrue();
  }

  @Test
  void aLentClientKeepsItsConnectionsAndThreads() throws IOException {
    script.replies(APPLIED);
    lent.newCall(new Request.Builder().url(script.url()).build()).execute().body().bytes();

    try (MyClient client = script.client(p -> p.httpClient(lent))) {
      client.apply(BATCH);
    }

    assertThat(lent.connectionPool().idleConnectionCount()).isEqualTo(1);
    assertThat(lent.dispatcher().executorService().isShutdown()).isFalse();
  }

  @Test
  void anInterceptorMayReadTheBodyAndBuildANewRequest() {
    Interceptor signer =
        chain -> {
          Request request = chain.request();
          Buffer body = new Buffer();
          request.body().writeTo(body);
          return chain.proceed(
              new Request.Builder()
                  .url(request.url())
                  .put(request.body())
                  .header("Signature", body.sha256().hex())
                  .build());
        };

    through(signer, APPLIED).apply(BATCH);

    assertThat(script.headers("Signature"))
        .containsExactly(script.requests.get(0).getBody().sha256().hex());
  }

  @Test
  void anInterceptorThatResendsCannotHideALostReply() {
    Interceptor resender =
        chain -> {
          try {
            return chain.proceed(chain.request());
          } catch (IOException e) {
            return chain.proceed(chain.request());
          }
        };
    MyClient client = through(resender, HANG_UP, problem(ProblemCode.FORBIDDEN));

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void anInterceptorsCrashIsUnknownOnlyAfterSending() {
    Interceptor before =
        chain -> {
          throw new ArithmeticException();
        };
    Interceptor after =
        chain -> {
          chain.proceed(chain.request()).close();
          throw new ArithmeticException();
        };

    assertThatThrownBy(() -> through(before, APPLIED).apply(BATCH))
        .isExactlyInstanceOf(StoreException.class)
        .hasCauseInstanceOf(ArithmeticException.class);
    assertThatThrownBy(() -> through(after, APPLIED).apply(BATCH))
        .isInstanceOf(OutcomeUnknownException.class);
  }

  private MyClient through(Interceptor interceptor, MockResponse... replies) {
    OkHttpClient http = lent.newBuilder().addInterceptor(interceptor).build();
    return script.replies(replies).client(p -> p.httpClient(http));
  }

  /** Makes the call on another thread, and disturbs it once the server has that many requests. */
  private End meanwhile(Runnable call, int requests, Consumer<Thread> disturb) throws Exception {
    FutureTask<End> end =
        new FutureTask<>(() -> new End(catchThrowable(call::run), Thread.interrupted()));
    Thread caller = new Thread(end);
    caller.start();
    script.awaitRequests(requests);
    disturb.accept(caller);
    return end.get();
  }

  private static Set<Thread> watchdogs() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("stagebatch"))
        .collect(Collectors.toSet());
  }
}

package dev.stagebatch.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import okhttp3.OkHttpClient;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;

/** A server that gives the replies it is told to, and repeats the last one for ever. */
final class Script implements AutoCloseable {
  static final String ID = "b-1";
  static final ResourceType<Note> NOTE = ResourceType.of("note", Note.class, Note::id);
  static final BatchRequest BATCH =
      BatchRequest.builder().id(ID).write(NOTE, new Note("n", "private words")).build();
  static final Duration SHORT = Duration.ofMillis(400);

  static final MockResponse HANG_UP =
      new MockResponse.Builder().onResponseStart(new SocketEffect.CloseSocket()).build();
  static final MockResponse SILENCE =
      new MockResponse.Builder().onResponseStart(SocketEffect.Stall.INSTANCE).build();
  static final MockResponse APPLIED = applied(ID);
  static final MockResponse NOTHING_FOUND = json(200, "{\"version\":0,\"resources\":[]}");

  record Note(String id, String text) {}

  final MockWebServer server = new MockWebServer();
  final List<RecordedRequest> requests = new CopyOnWriteArrayList<>();
  private final Deque<MockResponse> replies = new ArrayDeque<>();
  private final List<MyClient> clients = new ArrayList<>();

  Script() {
    server.setDispatcher(
        new Dispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) {
            requests.add(request);
            return next();
          }
        });
    try {
      server.start(InetAddress.getLoopbackAddress(), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized Script replies(MockResponse... inOrder) {
    replies.clear();
    replies.addAll(List.of(inOrder));
    return this;
  }

  /** Serves HTTPS from now on, and returns the start of a client that trusts it. */
  OkHttpClient.Builder useTls() {
    HeldCertificate held =
        new HeldCertificate.Builder().addSubjectAlternativeName("127.0.0.1").build();
    HandshakeCertificates tls =
        new HandshakeCertificates.Builder()
            .heldCertificate(held)
            .addTrustedCertificate(held.certificate())
            .build();
    server.useHttps(tls.sslSocketFactory());
    return new OkHttpClient.Builder().sslSocketFactory(tls.sslSocketFactory(), tls.trustManager());
  }

  String url() {
    return "http://127.0.0.1:" + server.getPort();
  }

  MyClient client() {
    return client(provider -> provider);
  }

  MyClient impatientClient() {
    return client(provider -> provider.timeout(SHORT));
  }

  MyClient client(UnaryOperator<MyClientProvider> settings) {
    MyClient client = settings.apply(MyClientProvider.at(url())).createClient();
    clients.add(client);
    return client;
  }

  Store store(Duration timeout) {
    return ((StoreClient) client(provider -> provider.timeout(timeout))).store();
  }

  List<String> headers(String name) {
    return requests.stream().map(request -> request.getHeaders().get(name)).toList();
  }

  void awaitRequests(int count) {
    await().pollInterval(Duration.ofMillis(5)).until(() -> requests.size() >= count);
  }

  @Override
  public void close() {
    clients.forEach(MyClient::close);
    server.close();
  }

  static MockResponse applied(String batchId) {
    OperationResult result = new OperationResult(NOTE.key("n"), Effect.CREATED, 7);
    return status(batchId, new Outcome.Applied(7, Map.of(Effect.CREATED, 1L), List.of(result)));
  }

  static MockResponse status(String batchId, Outcome outcome) {
    Status status = Status.finished(batchId, Fingerprint.EMPTY, outcome);
    return Problem.of(status).map(Script::problem).orElseGet(() -> json(200, status::write));
  }

  static MockResponse problem(ProblemCode code) {
    return problem(new Problem(code, "The store's reason.", null));
  }

  static MockResponse problem(Problem problem) {
    return with(
        json(problem.code().status(), problem::write), "Content-Type", HttpNames.PROBLEM_JSON);
  }

  static MockResponse json(int status, Consumer<JsonOut> message) {
    return json(status, new String(JsonOut.bytes(message), UTF_8));
  }

  static MockResponse json(int status, String body) {
    return with(page(status), "Content-Type", HttpNames.JSON).newBuilder().body(body).build();
  }

  static MockResponse page(int status) {
    return new MockResponse.Builder()
        .code(status)
        .setHeader("Content-Type", "text/html")
        .body("<html>Hello from a proxy</html>")
        .build();
  }

  static MockResponse with(MockResponse response, String header, String value) {
    return response.newBuilder().setHeader(header, value).build();
  }

  private synchronized MockResponse next() {
    return replies.size() > 1 ? replies.removeFirst() : replies.getFirst();
  }
}

package dev.stagebatch.compatibility.recorder;

import static dev.stagebatch.compatibility.recorder.User.expect;

import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okio.BufferedSink;

/**
 * Leaves batches submitted and not applied, and an index declared and not built. A server that
 * shuts down finishes the requests that it has accepted and starts no more work, so each request
 * holds back its body until then.
 */
final class Submissions {
  static final String ID = "submitted";

  /** The part's guards hold in the first store, and fail in the second. */
  static final List<String> STORES = List.of("shop", "Shop.2");

  private static final String PART =
      """
      {"operations":[
        {"op":"create","type":"order","id":"ready","value":{"id":"ready","total":0.10},
         "refs":[{"type":"customer","id":"c-1"}]},
        {"op":"delete","type":"order","id":"o-3","expectedVersion":1}],
       "guards":[
        {"type":"order","id":"o-2","version":2},
        {"range":{"type":"order","idPrefix":"o-"},"count":3,"version":2}]}
      """;

  private static final String LATE_INDEX =
      """
      {"operations":[],"indexes":[{"type":"loan","fields":[{"field":"memberId","kind":"text"}]}]}
      """;

  /** The path begins with the store's name. */
  private record LateRequest(String method, String path, String body, int expectedStatus) {}

  private final StoreServer server;
  private final User user;

  private Submissions(StoreServer server) {
    this.server = server;
    this.user = new User(server.url());
  }

  static void leaveAtShutdownOf(StoreServer server) throws IOException {
    Submissions submissions = new Submissions(server);
    List<LateRequest> requests = new ArrayList<>();
    for (String store : STORES) {
      expect(submissions.user.http("PUT", path(store) + "/parts/p", PART).status(), 200);
      requests.add(new LateRequest("POST", path(store) + "/submit", "{}", 202));
    }
    requests.add(new LateRequest("PUT", Library.STORE + "/batches/late-index", LATE_INDEX, 200));
    submissions.send(requests);
  }

  private void send(List<LateRequest> requests) throws IOException {
    if (requests.isEmpty()) {
      beginShutdown();
      return;
    }
    LateRequest first = requests.get(0);
    RequestBody late =
        new RequestBody() {
          @Override
          public MediaType contentType() {
            return MediaType.get("application/json");
          }

          @Override
          public void writeTo(BufferedSink sink) throws IOException {
            send(requests.subList(1, requests.size()));
            sink.writeUtf8(first.body());
          }
        };
    Request request =
        new Request.Builder()
            .url(server.url() + "/v1/stores/" + first.path())
            .header("Authorization", "Bearer " + Servers.WRITER)
            // OkHttp then asks for the body only when the server has accepted the request.
            .header("Expect", "100-continue")
            .method(first.method(), late)
            .build();
    try (Response response = Exchange.HTTP.newCall(request).execute()) {
      expect(response.code(), first.expectedStatus());
    }
  }

  private void beginShutdown() throws IOException {
    new Thread(server::close).start();
    Exchange.Request health = new Exchange.Request("GET", "/health", Map.of(), "");
    while (health.sendTo(server.url()).status() == 200) {
      Thread.onSpinWait();
    }
  }

  private static String path(String store) {
    return store + "/batches/" + ID;
  }
}

package dev.stagebatch.examples.interceptors;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.time.Clock;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class RequestSignerTest {
  private static final byte[] KEY = "the gateway's key".getBytes(UTF_8);

  private final MockWebServer gateway = new MockWebServer();

  @BeforeEach
  void startGateway(MockStore store) throws IOException {
    gateway.setDispatcher(new Gateway(HttpUrl.get(store.url())));
    gateway.start();
  }

  @AfterEach
  void stopGateway() {
    gateway.close();
  }

  @Test
  void everyCallPassesAGatewayThatChecksSignatures(MockStore store) {
    try (MyClient client = signingWith(KEY)) {
      EveryCall.on(client).forEach(Runnable::run);
    }

    assertThat(store.client().find(CUSTOMER, "c-1")).isPresent();
  }

  @Test
  void anotherKeyIsRefused(MockStore store) {
    try (MyClient client = signingWith("another key".getBytes(UTF_8))) {
      assertThatThrownBy(() -> client.write(CUSTOMER, new Customer("c-1", "Ada")))
          .isInstanceOf(PermissionDeniedException.class);
    }

    assertThat(store.batches()).isEmpty();
  }

  private MyClient signingWith(byte[] key) {
    OkHttpClient http =
        new OkHttpClient.Builder()
            .addInterceptor(new RequestSigner(key, Clock.systemUTC()))
            .build();
    return MyClientProvider.at(gateway.url("/").toString()).httpClient(http).createClient();
  }

  /** Checks the bytes that arrived, and passes the request on to the store. */
  private static final class Gateway extends Dispatcher {
    private final OkHttpClient http = new OkHttpClient();
    private final HttpUrl store;

    Gateway(HttpUrl store) {
      this.store = store;
    }

    @Override
    public MockResponse dispatch(RecordedRequest request) {
      byte[] body = request.getBody() == null ? new byte[0] : request.getBody().toByteArray();
      try {
        return signature(request, body).equals(request.getHeaders().get("Signature"))
            ? forward(request, body)
            : new MockResponse.Builder().code(401).build();
      } catch (IOException | GeneralSecurityException e) {
        throw new IllegalStateException(e);
      }
    }

    private static String signature(RecordedRequest request, byte[] body)
        throws GeneralSecurityException {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(KEY, "HmacSHA256"));
      String target = request.getTarget();
      String pathAndQuery = target.contains("?") ? target.replace('?', '\n') : target + "\n";
      String time = request.getHeaders().get("Signed-At");
      mac.update((time + "\n" + request.getMethod() + "\n" + pathAndQuery + "\n").getBytes(UTF_8));
      return HexFormat.of().formatHex(mac.doFinal(body));
    }

    private MockResponse forward(RecordedRequest request, byte[] body) throws IOException {
      String method = request.getMethod();
      Request copy =
          new Request.Builder()
              .url(store.resolve(request.getTarget()))
              .headers(request.getHeaders())
              .method(method, method.equals("GET") ? null : RequestBody.create(body, null))
              .build();
      try (Response response = http.newCall(copy).execute()) {
        return new MockResponse.Builder()
            .code(response.code())
            .headers(response.headers())
            .body(response.body().string())
            .build();
      }
    }
  }
}

package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreException;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.List;
import java.util.Set;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreServerTest {
  private static final ResourceType<String> WORD = ResourceType.of("word", String.class, w -> w);

  @TempDir Path directory;

  @Test
  void whatAnEmbeddedServerStoresOutlivesIt() {
    Path file = directory.resolve("db");
    // snippet: embedded-server
    try (StoreServer server = StoreServer.builder().database(file).port(0).start();
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      client.write(WORD, "hello");
    }
    // end snippet
    try (StoreServer again = builder().start()) {
      assertThat(new Http(again.url()).get("/v1/stores/default/export").body()).contains("hello");
    }
  }

  @Test
  void theProtocolPagesExampleHasTheDigestThatItStates() throws IOException {
    String page = Files.readString(Path.of("../docs/protocol.md"));
    String batch = page.substring(page.indexOf("{\"operations\""), page.indexOf("]}'") + 2);
    try (StoreServer server = builder().start()) {
      Http.Answer answer = new Http(server.url()).send("PUT", "/v1/stores/s/batches/a", batch);
      assertThat(page).contains("`" + answer.json().required("digest").asText() + "`");
    }
  }

  @Test
  void httpsServesTheKeyStoresCertificate() throws Exception {
    HeldCertificate held =
        new HeldCertificate.Builder().addSubjectAlternativeName("127.0.0.1").build();
    KeyStore keys = emptyKeyStore();
    keys.setKeyEntry(
        "server",
        held.keyPair().getPrivate(),
        "hunter2".toCharArray(),
        new Certificate[] {held.certificate()});
    Path file = save(keys);
    HandshakeCertificates trust =
        new HandshakeCertificates.Builder().addTrustedCertificate(held.certificate()).build();
    OkHttpClient trusting =
        new OkHttpClient.Builder()
            .sslSocketFactory(trust.sslSocketFactory(), trust.trustManager())
            .build();

    try (StoreServer server = builder().tls(file, "hunter2").start();
        MyClient client = MyClientProvider.at(server.url()).httpClient(trusting).createClient()) {
      assertThat(server.url()).startsWith("https://");
      client.write(WORD, "hello");
      assertThat(client.find(WORD, "hello")).contains("hello");
      Request export =
          new Request.Builder().url(server.url() + "/v1/stores/default/export").build();
      try (Response lines = trusting.newCall(export).execute()) {
        assertThat(lines.body().string()).contains("hello");
      }
      String plain = server.url().replace("https:", "http:");
      assertThat(new Http(plain).get("/health").status()).isEqualTo(400);
      try (MyClient mistaken = MyClientProvider.at(plain).createClient()) {
        assertThatThrownBy(() -> mistaken.delete(WORD, "hello"))
            .isExactlyInstanceOf(StoreException.class)
            .hasMessageContaining("https://.");
      }
      assertThat(client.find(WORD, "hello")).isPresent();
    }
    try (StoreServer server = builder().start();
        MyClient mistaken =
            MyClientProvider.at(server.url().replace("http:", "https:")).createClient()) {
      assertThatThrownBy(() -> mistaken.find(WORD, "hello"))
          .hasMessageContaining("does not speak TLS");
    }
    assertThatThrownBy(() -> builder().tls(file, "hunter3"))
        .hasMessageContaining("password is wrong")
        .hasMessageNotContaining("hunter");
  }

  @Test
  void aKeyStoreThatCannotServeIsRefusedAtOnce() throws Exception {
    Path keyless = save(emptyKeyStore());
    Path pem = Files.writeString(directory.resolve("pem"), "-----BEGIN CERTIFICATE-----\n");
    assertThatThrownBy(() -> builder().tls(keyless, "hunter2")).hasMessageContaining("no private");
    assertThatThrownBy(() -> builder().tls(pem, "")).hasMessageContaining("converts PEM");
  }

  @Test
  void withoutTokensItStaysOnLoopback() {
    assertThatThrownBy(() -> builder().host("0.0.0.0").start())
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("--allow-anonymous");
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aWebPageCanNeitherReadNorWrite() {
    try (StoreServer server = builder().allowedHosts(List.of("Store.example")).start()) {
      Http http = new Http(server.url());
      for (String host : List.of("page.example", "localhost.page.example", "127.0.0.1.example")) {
        assertThat(http.get("/v1/stores/s/export", "Host", host).status()).isEqualTo(403);
        assertThat(http.get("/metrics", "Host", host).status()).isEqualTo(403);
        assertThat(http.get("/health", "Host", host).status()).isEqualTo(200);
      }
      for (String host : List.of("LOCALHOST:1", "[::1]:7070", "192.0.2.1", "store.example.:80")) {
        assertThat(http.get("/v1/stores/s/export", "Host", host).status()).isEqualTo(200);
      }
      Http.Answer preflight =
          http.send("OPTIONS", "/v1/stores/s/batches/a", "", "Origin", "http://page.example");
      assertThat(preflight.status()).isEqualTo(405);
      assertThat(preflight.headers().names()).noneMatch(name -> name.startsWith("Access-Control"));
      RequestBody untyped = RequestBody.EMPTY;
      assertThat(http.send("POST", "/v1/stores/s/batches/a/submit", untyped).status())
          .isEqualTo(415);
    }
  }

  @Test
  void metricsCountWhatHappenedUnderLabelsOfTheServersOwn() {
    try (StoreServer server = builder().start()) {
      Http http = new Http(server.url());
      http.send("PUT", "/v1/stores/mine/batches/a", Http.write("1", 1));
      http.send("PUT", "/v1/stores/mine/batches/a", Http.write("1", 1));
      http.send("DELETE", "/v1/stores/mine/batches/b", (String) null);
      http.get("/mine");
      assertThat(http.get("/metrics").body())
          .contains("stagebatch_batches_total{outcome=\"completed\"} 1.0")
          .contains("stagebatch_batches_total{outcome=\"discarded\"} 1.0")
          .contains("stagebatch_operations_total{effect=\"created\"} 1.0")
          .contains("stagebatch_requests_seconds_count{route=\"commit\",status=\"200\"} 2")
          .contains("stagebatch_requests_seconds_count{route=\"other\",status=\"404\"} 1")
          .contains("stagebatch_group_size_count", "stagebatch_limit_usage{limit=\"exports\"} 0.0")
          .doesNotContain("mine");
    }
  }

  @Test
  void neitherAFailedStartNorACloseLeavesAThread() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    try (StoreServer first = builder().start()) {
      StoreServer.Builder second =
          builder().database(directory.resolve("other")).port(URI.create(first.url()).getPort());
      assertThatThrownBy(second::start)
          .isInstanceOf(UncheckedIOException.class)
          .hasMessageContaining("Choose another");
    }
    await()
        .pollInSameThread()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().keySet())
                    .filteredOn(thread -> !before.contains(thread))
                    .noneMatch(
                        thread -> !thread.isDaemon() || thread.getName().contains("stagebatch")));
  }

  private StoreServer.Builder builder() {
    return StoreServer.builder().database(directory.resolve("db")).port(0);
  }

  private static KeyStore emptyKeyStore() throws Exception {
    KeyStore keys = KeyStore.getInstance("PKCS12");
    keys.load(null, null);
    return keys;
  }

  private Path save(KeyStore keys) throws Exception {
    Path file = directory.resolve("keys.p12");
    try (OutputStream out = Files.newOutputStream(file)) {
      keys.store(out, "hunter2".toCharArray());
    }
    return file;
  }
}

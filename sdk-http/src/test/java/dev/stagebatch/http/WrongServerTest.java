package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.ID;
import static dev.stagebatch.http.Script.NOTE;
import static dev.stagebatch.http.Script.NOTHING_FOUND;
import static dev.stagebatch.http.Script.json;
import static dev.stagebatch.http.Script.page;
import static dev.stagebatch.http.Script.problem;
import static dev.stagebatch.http.Script.with;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import java.io.IOException;
import mockwebserver3.MockResponse;
import okhttp3.OkHttpClient;
import okio.Buffer;
import okio.BufferedSink;
import okio.GzipSink;
import okio.Okio;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(20)
class WrongServerTest {
  @AutoClose final Script script = new Script();

  @ParameterizedTest
  @ValueSource(ints = {301, 302, 303, 307, 308})
  void aRedirectIsAnErrorThatNamesTheNewLocation(int status) {
    String location = script.url().replace("//", "//ada:hunter2@") + "/moved?key=hunter2";
    MyClient client = script.replies(with(page(status), "Location", location), APPLIED).client();

    assertThatThrownBy(() -> client.apply(BATCH))
        .isExactlyInstanceOf(StoreException.class)
        .hasMessageContaining(script.url() + "/moved")
        .hasMessageNotContaining("hunter2");
    assertThat(script.requests).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {300, 304, 400, 404, 405, 409, 413, 421})
  void aStrangersRefusalNamesTheRequestAndTheStatus(int status) {
    MyClient client = script.replies(page(status), APPLIED).client();

    assertThatThrownBy(() -> client.apply(BATCH))
        .isExactlyInstanceOf(StoreException.class)
        .hasMessageContainingAll(script.url(), "HTTP " + status, "not a Stagebatch store");
    assertThat(script.requests).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "ok", "null", "[]", "{}", "{\"version\":-1}", "{\"state\":\"X\"}"})
  void aStrangersSuccessIsNeverTakenForTheStores(String body) {
    MyClient client = script.replies(json(200, body)).client();

    assertThatThrownBy(() -> client.find(NOTE, "n"))
        .isExactlyInstanceOf(StoreException.class)
        .hasMessageContaining("not a Stagebatch store");
    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "operations[0]: \"op\" must be write, create, update, delete or check, not \"increment\".",
        "The key \"indexes\" is unknown. The keys here are: operations, guards."
      })
  void anOlderServersRefusalSaysToUpgradeIt(String detail) {
    MyClient client =
        script
            .replies(json(400, new Problem(ProblemCode.INVALID_REQUEST, detail, null)::write))
            .client();

    assertThatThrownBy(() -> client.apply(BATCH)).hasMessageContaining("upgrade the server first");
  }

  @Test
  void onlyTheStoresOwn404MeansThatABatchIsUnknown() {
    StagedBatch batch =
        script.replies(problem(ProblemCode.UNKNOWN_BATCH), page(404)).client().staged(ID);

    assertThat(batch.status()).isEmpty();
    assertThatThrownBy(batch::status).isExactlyInstanceOf(StoreException.class);
  }

  @Test
  void aDiscardThatLeavesTheBatchOpenSettlesNothing() {
    script.replies(json(200, new Status(ID, BatchState.NEW, Fingerprint.EMPTY, null)::write));

    assertThatThrownBy(script.client().staged(ID)::discard)
        .isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void aReplyThatInflatesPastTheBoundIsGivenUp() throws IOException {
    Buffer zipped = new Buffer();
    try (BufferedSink sink = Okio.buffer(new GzipSink(zipped))) {
      String spaces = " ".repeat(Limits.MIB);
      for (long bytes = 0; bytes <= BoundedJsonReplyParser.MAX_BYTES; bytes += Limits.MIB) {
        sink.writeUtf8(spaces);
      }
      sink.writeUtf8("{\"version\":0,\"resources\":[]}");
    }
    MockResponse huge =
        with(NOTHING_FOUND, "Content-Encoding", "gzip").newBuilder().body(zipped).build();

    assertThat(script.replies(huge, NOTHING_FOUND).client().find(NOTE, "n")).isEmpty();
    assertThat(script.requests).hasSize(2);
  }

  @Test
  void aServersWordsCannotForgeALogLine() {
    script.replies(
        problem(new Problem(ProblemCode.INVALID_REQUEST, "a\nb" + "c".repeat(9000), null)));

    assertThat(catchThrowable(() -> script.client().apply(BATCH)).getMessage())
        .contains("a\\u000ab")
        .hasSizeLessThan(3000);
  }

  @Test
  void aCertificateIsRefusedAtOnceUnlessALentClientTrustsIt() {
    OkHttpClient trusting = script.replies(APPLIED).useTls().build();
    MyClientProvider https = MyClientProvider.at(script.url().replace("http:", "https:"));

    assertThatThrownBy(() -> script.client(plain -> https).apply(BATCH))
        .isExactlyInstanceOf(StoreException.class)
        .hasMessageContaining("certificate is not trusted");
    script.client(plain -> https.httpClient(trusting)).apply(BATCH);
    assertThat(script.requests).hasSize(1);
  }
}

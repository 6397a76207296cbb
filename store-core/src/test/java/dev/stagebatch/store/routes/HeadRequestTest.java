package dev.stagebatch.store.routes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.StoreProxy;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.storage.Storage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationHandler;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;

class HeadRequestTest {
  private final Map<String, String> headers = new HashMap<>();
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();

  @Test
  void anExportEndsOnceItHasItsCount() throws IOException {
    head(
        "export",
        (store, method, arguments) -> {
          Object unused = ((LongFunction<?>) arguments[1]).apply(7);
          throw new AssertionError("The export has gone on to read resources.");
        });

    assertThat(headers).containsEntry("status", "200").containsEntry(HttpNames.COUNT_HEADER, "7");
    assertThat(body.size()).isZero();
  }

  @Test
  void aProblemKeepsItsStatusAndHeadersAndLosesItsBody() throws IOException {
    head(
        "types",
        (store, method, arguments) -> {
          throw Storage.closed();
        });

    assertThat(headers).containsEntry("status", "503").containsEntry("Retry-After", "1");
    assertThat(body.size()).isZero();
  }

  private void head(String path, InvocationHandler behaviour) throws IOException {
    Store store = StoreProxy.of(behaviour);
    new RequestDispatcher((name, patience, caller) -> store)
        .handle(
            new Request(
                "HEAD", "/v1/stores/s/" + path, name -> null, InputStream.nullInputStream()))
        .writeTo(
            (status, sent) -> {
              headers.put("status", Integer.toString(status));
              headers.putAll(sent);
              return body;
            });
  }
}

package dev.stagebatch.benchmarks;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import okhttp3.ConnectionPool;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;

/** The Stagebatch server through bare OkHttp and Jackson: no checks, no retries. */
final class HandWrittenSide implements ItemStore {
  private static final MediaType MEDIA_TYPE = MediaType.get("application/json");

  private final OkHttpClient http =
      new OkHttpClient.Builder()
          .connectionPool(new ConnectionPool(32, 5, TimeUnit.MINUTES))
          .addNetworkInterceptor(
              chain -> {
                requireNonNull(chain.connection()).socket().setTcpNoDelay(true);
                return chain.proceed(chain.request());
              })
          .build();
  private final AtomicLong batches = new AtomicLong();
  private final String url;
  private final String store;

  private record Ref(String type, String id) {}

  private record Write(String type, String id, Item value, List<Ref> refs) {}

  HandWrittenSide(String url, String store) {
    this.url = url;
    this.store = store;
  }

  @Override
  public void write(List<Item> items) throws IOException {
    List<Write> writes = new ArrayList<>();
    for (Item item : items) {
      writes.add(
          new Write(
              item.type(),
              item.id(),
              item,
              item.orderId() == null ? List.of() : List.of(new Ref("order", item.orderId()))));
    }
    Request request =
        new Request.Builder()
            .url(url + "/v1/stores/" + store + "/batches/b" + batches.incrementAndGet())
            .put(
                RequestBody.create(
                    JSON.writeValueAsBytes(Map.of("operations", writes)), MEDIA_TYPE))
            .build();
    try (Response response = http.newCall(request).execute()) {
      JsonNode reply = JSON.readTree(response.body().byteStream());
      if (!response.isSuccessful()) {
        throw new IOException(reply.toString());
      }
    }
  }

  @Override
  public long count() {
    try (SdkSide reader = new SdkSide(url, store)) {
      return reader.count();
    }
  }

  @Override
  public void close() {
    http.connectionPool().evictAll();
  }
}

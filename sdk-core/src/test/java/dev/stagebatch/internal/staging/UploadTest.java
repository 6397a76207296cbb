package dev.stagebatch.internal.staging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.internal.protocol.Store;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class UploadTest {
  @Test
  void aPartIsSentOnTheCallersThreadWhileTheNextIsEncoded() {
    Thread caller = Thread.currentThread();
    CompletableFuture<String> sending =
        new CompletableFuture<String>().orTimeout(30, TimeUnit.SECONDS);
    CompletableFuture<String> encoding =
        new CompletableFuture<String>().orTimeout(30, TimeUnit.SECONDS);
    List<String> events = new CopyOnWriteArrayList<>();
    Upload upload =
        uploadInPartsOfOne(
            part -> {
              if (part.equals("at-1")) {
                encoding.complete(part);
                events.add("encodes " + part + " while it sends " + sending.join());
              }
              return () -> {
                assertThat(Thread.currentThread()).isSameAs(caller);
                sending.complete(part);
                events.add("sends " + part + " while it encodes " + encoding.join());
              };
            });

    List.of("a", "b", "c").forEach(id -> upload.add(delete(id)));

    assertThat(events)
        .containsExactlyInAnyOrder(
            "encodes at-1 while it sends at-0", "sends at-0 while it encodes at-1");
  }

  @Test
  void aFailureToEncodeReachesTheCallerAsItIs() {
    Error failure = new OutOfMemoryError("no room for a part");
    Upload upload =
        uploadInPartsOfOne(
            part -> {
              throw failure;
            });
    upload.add(delete("a"));

    assertThatThrownBy(() -> upload.add(delete("b"))).isSameAs(failure);
  }

  private static Upload uploadInPartsOfOne(Function<String, Runnable> prepare) {
    Store store =
        (Store)
            Proxy.newProxyInstance(
                Store.class.getClassLoader(),
                new Class<?>[] {Store.class},
                (proxy, method, arguments) -> {
                  assertThat(method.getName()).isEqualTo("prepareAppend");
                  return prepare.apply((String) arguments[1]);
                });
    return Upload.commit(store, new RequestSize(1, 1000), null);
  }

  private static Op delete(String id) {
    return new Op(Operation.Kind.DELETE, new ResourceKey("order", id), null, Op.ANY_VERSION);
  }
}

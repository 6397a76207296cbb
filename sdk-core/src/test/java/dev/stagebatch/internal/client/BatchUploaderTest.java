package dev.stagebatch.internal.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class BatchUploaderTest {
  @Test
  void aPartIsSentOnTheCallersThreadWhileTheNextIsEncoded() {
    Thread caller = Thread.currentThread();
    // Each side waits for the other, so neither ends unless both run at once.
    CompletableFuture<String> sending =
        new CompletableFuture<String>().orTimeout(30, TimeUnit.SECONDS);
    CompletableFuture<String> encoding =
        new CompletableFuture<String>().orTimeout(30, TimeUnit.SECONDS);
    List<String> sent = new ArrayList<>();
    BatchUploader upload =
        uploadInPartsOfOne(
            part -> {
              if (part.equals("at-1")) {
                encoding.complete(part);
                sending.join();
              }
              return () -> {
                assertThat(Thread.currentThread()).isSameAs(caller);
                sending.complete(part);
                encoding.join();
                sent.add(part);
              };
            });

    upload.send(new Batch(List.of(delete("a"), delete("b")), List.of()));

    assertThat(sent).containsExactly("at-0", "at-1");
  }

  @Test
  void aPartOfAStreamIsSentAsSoonAsItIsFull() {
    List<String> sent = new ArrayList<>();
    BatchUploader upload = uploadInPartsOfOne(part -> () -> sent.add(part));

    upload.add(delete("a"));
    upload.add(delete("b"));

    assertThat(sent).containsExactly("at-0");
  }

  @Test
  void aFailureToEncodeReachesTheCallerAsItIs() {
    Error failure = new OutOfMemoryError("no room for a part");
    BatchUploader upload =
        uploadInPartsOfOne(
            part -> {
              throw failure;
            });
    upload.add(delete("a"));

    assertThatThrownBy(() -> upload.add(delete("b"))).isSameAs(failure);
  }

  private static BatchUploader uploadInPartsOfOne(Function<String, Runnable> prepare) {
    Store store =
        FakeStore.of(
            (proxy, method, arguments) -> {
              return method.getName().equals("submit")
                  ? Status.finished(
                      (String) arguments[0],
                      (Fingerprint) arguments[1],
                      Outcome.Discarded.BY_CLIENT)
                  : prepare.apply((String) arguments[1]);
            });
    return BatchUploader.commit(store, new RequestSizeLimit(1, 1000), null);
  }

  private static Op delete(String id) {
    return new Op.Delete(new ResourceKey("order", id), Op.ANY_VERSION, List.of());
  }
}

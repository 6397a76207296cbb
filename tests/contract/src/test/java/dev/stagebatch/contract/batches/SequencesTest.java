package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Sequences give each number once, and are no resources. */
@OnEveryStorage
class SequencesTest extends Contract {

  @Test
  void numbersRiseFromOneAndRaiseNoVersion() {
    assertThat(List.of(client.nextNumber("a"), other.nextNumber("a"), client.nextNumber("b:2024")))
        .containsExactly(1L, 2L, 1L);
    assertThat(client.history().version()).isZero();
    connect("zz-numbers" + storeName).nextNumber("a");
    assertThat(storeOf(client).admin().stores("zz-numbers")).contains("zz-numbers" + storeName);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.nextNumber("a/b"))
        .withMessageContaining("sequence name");
  }

  @Test
  void concurrentCallersGetEveryNumberOnce() {
    ExecutorService threads = Executors.newFixedThreadPool(16);
    try {
      List<CompletableFuture<Long>> draws =
          IntStream.range(0, 400)
              .mapToObj(
                  i ->
                      CompletableFuture.supplyAsync(
                          () -> (i % 2 == 0 ? client : other).nextNumber("n"), threads))
              .toList();

      assertThat(draws.stream().map(CompletableFuture::join).sorted())
          .isEqualTo(LongStream.rangeClosed(1, 400).boxed().toList());
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void aFailedBlockLeavesAGap() {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx -> {
                      tx.write(ITEM, item("a", client.nextNumber("n")));
                      throw new IOException("no");
                    }))
        .isInstanceOf(IOException.class);

    assertThat(client.nextNumber("n")).isEqualTo(2);
  }

  @Test
  void anExportCarriesThemAndAnImportNeverLowersThem() {
    put(item("a", 1));
    List.of("low", "low", "high").forEach(client::nextNumber);
    ByteArrayOutputStream export = new ByteArrayOutputStream();
    storeOf(client).admin().export(lines -> export);
    List<String> lines = export.toString(UTF_8).lines().toList();
    BatchRequest restore =
        ApiInternals.get()
            .request(null, lines.stream().map(line -> JsonIn.parse(line, Op::read)).toList());
    MyClient target = connect(storeName + "-copy");
    List.of("high", "high", "high").forEach(target::nextNumber);

    target.dryRun(restore);
    assertThatThrownBy(() -> target.apply(restore.toBuilder().check(ITEM, "a", 77).build()))
        .isInstanceOf(BatchRejectedException.class);
    assertThat(target.nextNumber("low")).isEqualTo(1);
    target.staged("restore").append(restore);
    target.staged("restore").submit();
    target.staged("restore").await();

    assertThat(lines).endsWith("{\"op\":\"sequence\",\"id\":\"low\",\"last\":2}").hasSize(3);
    assertThat(List.of(target.nextNumber("low"), target.nextNumber("high")))
        .containsExactly(3L, 4L);
  }

  @Test
  void aSequenceAtItsEndFailsInsteadOfWrappingAround() {
    client.apply(
        ApiInternals.get().request(null, List.of(new Op.RaiseSequence("n", Long.MAX_VALUE - 1))));

    assertThat(client.nextNumber("n")).isEqualTo(Long.MAX_VALUE);
    assertThatThrownBy(() -> client.nextNumber("n"))
        .hasMessageContaining("has given its last number");
  }
}

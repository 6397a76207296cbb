package dev.stagebatch.contract.batches;

import static dev.stagebatch.Effect.CREATED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is exactly at a limit is stored. One step past it, the server refuses on its own. */
@OnEveryStorage
class LimitsTest extends Contract {
  private static final int MIB = 1024 * 1024;
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @Test
  void theLongestNamesAndIdsWorkTogether() {
    MyClient far = connect((storeName + "_".repeat(64)).substring(0, 64));
    // Random text, because PostgreSQL compresses an index entry before it checks its size.
    Random random = new Random(1);
    Supplier<String> longestId =
        () -> new String(random.ints(256, 0x10000, 0x10ffff).toArray(), 0, 256);
    ResourceType<String> word = ResourceType.of("T".repeat(64), String.class, id -> id);
    String parent = longestId.get();
    String child = longestId.get();
    StagedBatch staged = far.staged("b:".repeat(64));

    staged.append(
        batch()
            .id("p.".repeat(64))
            .writeAll(word.references(word, any -> parent), List.of(child, parent))
            .build());
    staged.submit();

    assertThat(staged.await().count(CREATED)).isEqualTo(2);
    assertThat(far.query(Query.of(word).referencing(word, parent).idStartsWith(child)))
        .containsExactly(child);
    assertThat(far.query(Query.of(word).idStartsWith(child).after(child))).isEmpty();
  }

  @Test
  void theLargestAndTheDeepestValueAreStored() {
    String largest = text(8 * MIB);
    String deepest = "[".repeat(200) + "]".repeat(200);

    execute(
        batch()
            .write(VerbatimCodec.as("doc", "large"), largest)
            .write(VerbatimCodec.as("doc", "deep"), deepest));

    assertThat(
            other
                .query(Query.of(VerbatimCodec.as("doc", "any")))
                .toList()
                .equals(List.of(deepest, largest)))
        .isTrue();
  }

  @Test
  void anOperationOf15MibWith10000ReferencesIsStored() {
    inTheShortRunOnlyOn(Deployment.POSTGRESQL);
    ResourceType<String> word = ResourceType.of("w", String.class, id -> id);
    List<String> targets =
        IntStream.range(10_000, 20_000).mapToObj(i -> i + "x".repeat(715)).toList();
    ResourceType<String> hub =
        VerbatimCodec.as("hub", "h").referencesAll(any -> targets.stream().map(word::key).toList());
    int refBytes = 10_000 * ("{\"type\":\"w\",\"id\":\"\"},".length() + 720);

    execute(batch().write(hub, text(15 * MIB - refBytes - 100)).writeAll(word, targets));

    assertThatThrownBy(() -> other.delete(word, targets.get(9_999)))
        .isInstanceOf(BatchRejectedException.class);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.write(hub, text(15 * MIB - refBytes)))
        .withMessageContaining("15 MiB");
  }

  @Test
  void theServerRefusesNamesAndIdsPastALimit() throws Exception {
    refused(send("s".repeat(65), "b", operation("t", "a", "1", "")), "64");
    refused(send(storeName, "b".repeat(129), operation("t", "a", "1", "")), "128");
    refused(send(operation("t".repeat(65), "a", "1", "")), "64");
    refused(send(operation("-t", "a", "1", "")), "start with");
    refused(send(operation("t", "é".repeat(512) + "a", "1", "")), "1,024");
    refused(send(operation("t", "", "1", "")), "1,024");
    refused(send(operation("t", "a\\u0000", "1", "")), "NUL");
    refused(send(operation("t", "a\\ud800", "1", "")), "surrogate");
  }

  @Test
  void theServerRefusesValuesAndOperationsPastALimit() throws Exception {
    inTheShortRunOnlyOn(Deployment.SQLITE);
    refused(send(operation("t", "a", text(8 * MIB + 1), "")), "8 MiB");
    refused(send(operation("t", "a", "[".repeat(201) + "]".repeat(201), "")), "200");
    refused(send(operation("t", "a", "1", refs(10_001, 0))), "10,000");
    refused(send(operation("t", "a", text(8 * MIB), refs(7_200, 1000))), "15 MiB");
  }

  @Test
  void aRequestTakes16MibAndNoMore() throws Exception {
    String small = operation("t", "a", "1", "");

    refused(send(small + " ".repeat(16 * MIB + 1 - small.length())), "16 MiB");
    assertThat(send(small + " ".repeat(16 * MIB - small.length())).statusCode()).isEqualTo(200);
  }

  private void refused(HttpResponse<String> reply, String limit) {
    assertThat(reply.statusCode()).isIn(400, 413);
    assertThat(reply.body()).contains(limit);
    assertThat(storeVersion()).isZero();
  }

  private HttpResponse<String> send(String body) throws Exception {
    return send(storeName, "b", body);
  }

  private HttpResponse<String> send(String store, String batchId, String body) throws Exception {
    URI uri = URI.create(url()).resolve("/v1/stores/" + store + "/batches/" + batchId);
    return HTTP.send(
        HttpRequest.newBuilder(uri)
            .header("Content-Type", "application/json")
            .PUT(HttpRequest.BodyPublishers.ofString(body))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  private static String operation(String type, String id, String value, String refs) {
    return "{\"operations\":[{\"type\":\"%s\",\"id\":\"%s\",\"value\":%s,\"refs\":[%s]}]}"
        .formatted(type, id, value, refs);
  }

  private static String refs(int count, int padding) {
    return IntStream.range(0, count)
        .mapToObj(i -> "{\"type\":\"t\",\"id\":\"" + i + "x".repeat(padding) + "\"}")
        .collect(Collectors.joining(","));
  }

  private static String text(int bytes) {
    return '"' + "x".repeat(bytes - 2) + '"';
  }
}

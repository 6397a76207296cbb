package dev.stagebatch.internal.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.stagebatch.BatchState;
import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.OperationResultJson;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.query.UntypedFieldEquals;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.StoredResource;
import java.io.ByteArrayInputStream;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WireTest {
  private static final ResourceKey KEY = new ResourceKey("order", "o/\"1\"\n😀");
  private static final QuerySpec RANGE =
      new QuerySpec(
          "order",
          List.of(KEY),
          "2026-",
          List.of(new UntypedFieldEquals("total", "1.50"), new UntypedFieldEquals("é", "\"x\"")),
          null,
          List.of(),
          "a",
          "z");
  private static final List<ReadGuard> GUARDS =
      List.of(new ReadGuard.OnKey(KEY, 0), new ReadGuard.OnQuery(RANGE, 2, Long.MAX_VALUE));
  private static final List<ConflictKey> CONTENDED =
      List.of(ConflictKey.of(KEY), new ConflictKey("order", null));
  private static final Fingerprint FINGERPRINT = new Fingerprint(2, new Digest(-1, 7));
  private static final List<OperationResult> RESULTS =
      List.of(new OperationResult(KEY, Effect.DELETED, 0));

  @Test
  void requestsSurviveTheWire() {
    ResourceContent content =
        ResourceContent.of(CompactJson.of("{\"b\":1.0,\"a\":[null]}"), List.of(KEY));
    List<Op> operations =
        List.of(
            new Op.Write(KEY, content, Op.ANY_VERSION, List.of()),
            new Op.Create(KEY, ResourceContent.of(CompactJson.of("null"), List.of()), List.of()),
            new Op.Write(KEY, content, 0, List.of()),
            new Op.Delete(KEY, 41, List.of()),
            new Op.Check(KEY, Long.MAX_VALUE, List.of()));

    survives(new Batch(operations, GUARDS), Batch::write, Batch::read);
    survives(
        new ReadByKeysRequest(List.of(KEY), new ReadConsistency(0L, GUARDS)),
        ReadByKeysRequest::write,
        ReadByKeysRequest::read);
    survives(
        new QueryRequest(RANGE, 5, new ReadConsistency(9L, GUARDS)),
        QueryRequest::write,
        QueryRequest::read);
    survives(
        new QueryRequest(QuerySpec.of("t"), Long.MAX_VALUE, ReadConsistency.NONE),
        QueryRequest::write,
        QueryRequest::read);
    survives(
        Optional.of(FINGERPRINT),
        (fingerprint, out) -> Fingerprint.write(out, fingerprint.get()),
        Fingerprint::read);
    survives(
        Optional.<Fingerprint>empty(),
        (none, out) -> Fingerprint.write(out, null),
        Fingerprint::read);
    operations.forEach(
        op -> assertThat(op.size()).isGreaterThan(JsonOut.bytes(out -> Op.write(out, op)).length));
    GUARDS.forEach(
        guard ->
            assertThat(guard.size())
                .isGreaterThan(JsonOut.bytes(out -> ReadGuard.write(out, guard)).length));
  }

  @Test
  void repliesSurviveTheWire() {
    Violation violation =
        new Violation(3, Violation.Kind.MISSING_REFERENCE, KEY, Optional.of(KEY), "Why.");
    for (Outcome outcome :
        List.of(
            new Outcome.Applied(4, Map.of(Effect.DELETED, 1L), RESULTS),
            new Outcome.Applied(0, Map.of(), null),
            new Outcome.Violated(List.of(violation), 2000),
            new Outcome.Conflicted(CONTENDED),
            new Outcome.Discarded("Idle."))) {
      Status status = Status.finished("b", FINGERPRINT, outcome);
      survives(status, Status::write, Status::read);
      assertThat(Problem.of(status).isEmpty()).isEqualTo(outcome instanceof Outcome.Applied);
      Problem.of(status).ifPresent(problem -> survives(problem, Problem::write, Problem::read));
    }
    survives(new Status("b", BatchState.NEW, FINGERPRINT, null), Status::write, Status::read);
    survives(
        new ReadResponse(
            5, List.of(new StoredResource(KEY, 2, "[1E+3]")), 1, 7L, "n", true, CONTENDED),
        ReadResponse::write,
        ReadResponse::read);
    survives(
        RESULTS,
        (results, out) -> OperationResultJson.writePage(out, results),
        OperationResultJson::readPage);
    Stream.of(ProblemCode.values())
        .forEach(code -> survives(new Problem(code, "Why.", null), Problem::write, Problem::read));
  }

  @Test
  void surrogatesSurviveWhereverJacksonsBuffersEnd() {
    for (String shift : List.of("", "x", "xx", "xxx")) {
      String text = shift + "😀".repeat(20_000);
      survives(
          new StoredResource(KEY, 1, "\"" + text + "\""),
          (found, out) -> StoredResource.write(out, found),
          StoredResource::read);
      survives(new Problem(ProblemCode.TOO_LARGE, text, null), Problem::write, Problem::read);
      survives(
          new UntypedFieldEquals((char) 0xd83d + shift, "1"),
          (where, out) -> UntypedFieldEquals.write(out, where),
          UntypedFieldEquals::read);
    }
  }

  @Test
  void anUnknownKeyIsRefusedInARequestAndSkippedInAReply() {
    byte[] json = "{\"type\":\"t\",\"later\":{\"id\":[1]},\"id\":7}".getBytes(UTF_8);

    assertThat(JsonIn.reply(new ByteArrayInputStream(json), ResourceKeys::read))
        .isEqualTo(new ResourceKey("t", "7"));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> JsonIn.request(new ByteArrayInputStream(json), ResourceKeys::read))
        .withMessageContaining("\"later\"");
  }

  @Test
  void anOverlongUtf8SequenceIsRefused() {
    byte[] json = {'"', (byte) 0xc0, (byte) 0xaf, '"'};

    assertThatIllegalArgumentException()
        .isThrownBy(() -> JsonIn.request(new ByteArrayInputStream(json), JsonIn::value))
        .withMessageContaining("UTF-8");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> JsonIn.reply(json, JsonIn::valueText))
        .withMessageContaining("UTF-8");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{}",
        "[]",
        "-1.50",
        "null",
        "\"}\"",
        "{\"é😀\":[{\"a\":\"\\\"]\"}]}",
        "[\"\ufffd\"]"
      })
  void aValueComesOutOfAReplyUnchangedAtAnyOffset(String value) {
    // Enough values to cross the parser's buffers many times, each at another place.
    List<StoredResource> resources =
        IntStream.range(0, 5000)
            .mapToObj(
                i -> new StoredResource(new ResourceKey("t", "x".repeat(1 + i % 37)), i, value))
            .toList();
    for (int count : new int[] {1, resources.size()}) {
      ReadResponse response =
          new ReadResponse(1, resources.subList(0, count), 0, null, null, false, List.of());

      assertThat(JsonIn.reply(JsonOut.bytes(response::write), ReadResponse::read))
          .isEqualTo(response);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      "refs":[]                                    | "value" is missing
      "op":"upsert","value":1                      | not "upsert"
      "op":"update","value":1                      | "expectedVersion" is missing
      "op":"create","value":1,"expectedVersion":0  | takes no "expectedVersion"
      "op":"delete","value":1                      | takes no "value"
      "op":"check","expectedVersion":-1            | from 0 up
      "op":"check","expectedVersion":1.0           | from 0 up
      "value":1,"value":2                          | "value" is repeated
      "value":1,"refs":[{"type":"t"}]              | refs[0]: The key "id" is missing
      """)
  void aBadOperationIsRefusedWithItsCause(String members, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> JsonIn.parse("{\"type\":\"t\",\"id\":\"a\"," + members + "}", Op::read))
        .withMessageContaining(cause);
  }

  @Test
  void onlyAGeneratedIdCarriesATime() {
    String id = BatchIds.generate(Instant.ofEpochMilli(1234));

    assertThat(BatchIds.timeOf(Limits.checkId("batch id", id))).contains(1234L);
    assertThat(BatchIds.generate(Instant.ofEpochMilli(1234))).isNotEqualTo(id);
    assertThat(BatchIds.timeOf(id + "0")).isEmpty();
    assertThat(BatchIds.timeOf(id.replace("4d2-", "4g2-"))).isEmpty();
  }

  private static <T> void survives(
      T message, BiConsumer<T, JsonOut> write, Function<JsonIn, T> read) {
    byte[] bytes = JsonOut.bytes(out -> write.accept(message, out));
    assertThat(JsonIn.request(new ByteArrayInputStream(bytes), read)).isEqualTo(message);
    assertThat(JsonIn.reply(bytes, read)).isEqualTo(message);
  }
}

package dev.stagebatch.internal.batch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.UntypedFieldEquals;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Stores keep digests, so these values hold for every release. */
class DigestTest {
  private static final Op WRITE =
      op(
          """
      {"type":"o","id":"1","value":{"b":[1.0,{"d":true,"c":null}],"a":"é"},
       "refs":[{"type":"c","id":"2"},{"type":"c","id":"1"}]}""");
  private static final Op DELETE =
      op(
          """
      {"op":"delete","type":"o","id":"0","expectedVersion":41}""");
  private static final QuerySpec RANGE =
      QuerySpec.of("o")
          .withPrefix("p")
          .withTargets(List.of(new ResourceKey("c", "1")))
          .and(new UntypedFieldEquals("x", "1"));
  private static final List<ReadGuard> GUARDS =
      List.of(new ReadGuard.OnKey(DELETE.key(), 41), new ReadGuard.OnQuery(RANGE, 2, 7));

  @Test
  void theDigestsOfContentArePinned() {
    assertThat(WRITE.content().orElseThrow().value().digest())
        .hasToString("d5d84f3aef5be25a03f7774794d737a9");
    assertThat(WRITE.content().orElseThrow().refsDigest())
        .hasToString("42a2707158837e703db5210eee6bc18b");
  }

  @Test
  void theDigestsOfABatchArePinned() {
    assertThat(Fingerprint.EMPTY.plus(WRITE).plus(DELETE))
        .isEqualTo(new Fingerprint(2, Digest.parse("60f907831838cac78205fc57b45aec0a")));
    assertThat(Fingerprint.EMPTY.plus(new Batch(List.of(WRITE, DELETE), GUARDS)))
        .isEqualTo(new Fingerprint(2, Digest.parse("e1bbba15bf5a54a7d4cd164a6d1fa36b")));
  }

  @Test
  void aFingerprintIgnoresWherePartsEnd() {
    Fingerprint inParts =
        Fingerprint.EMPTY
            .plus(new Batch(List.of(WRITE), List.of()))
            .plus(new Batch(List.of(DELETE), GUARDS.subList(0, 1)))
            .plus(new Batch(List.of(), GUARDS.subList(1, 2)));

    assertThat(inParts)
        .isEqualTo(Fingerprint.EMPTY.plus(new Batch(List.of(WRITE, DELETE), GUARDS)));
  }

  @Test
  void aTallyTellsApartOrderVerbsKeysAndVersions() {
    assertThat(
            List.of(
                Fingerprint.EMPTY.plus(WRITE).plus(DELETE),
                Fingerprint.EMPTY.plus(DELETE).plus(WRITE),
                Fingerprint.EMPTY.plus(DELETE),
                Fingerprint.EMPTY.plus(new Op.Check(DELETE.key(), 41, List.of())),
                Fingerprint.EMPTY.plus(new Op.Delete(DELETE.key(), 42, List.of())),
                Fingerprint.EMPTY.plus(new Op.Delete(new ResourceKey("ab", "c"), 41, List.of())),
                Fingerprint.EMPTY.plus(new Op.Delete(new ResourceKey("a", "bc"), 41, List.of()))))
        .extracting(Fingerprint::digest)
        .doesNotHaveDuplicates();
  }

  private static Op op(String json) {
    return JsonIn.parse(json, Op::read);
  }
}

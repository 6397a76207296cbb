package dev.stagebatch.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class ExpireTest {
  private static final Instant NOON = Instant.parse("2100-01-01T12:00:00Z");
  private static final Field<Instant> ENDS = Field.of("ends", Instant.class);
  private static final ResourceType<Lease> PLAIN =
      ResourceType.of("lease", Lease.class, Lease::id).references("lease", Lease::parent);
  private static final ResourceType<Lease> LEASE = PLAIN.expiresAt(ENDS);

  record Lease(String id, Object ends, String parent) {}

  @Test
  void itDeletesWhatIsDueByThenEvenIfTheExpiryIsNew(MockStore store, MyClient client) {
    client.apply(
        BatchRequest.builder()
            .writeAll(
                PLAIN,
                IntStream.range(0, 3000).mapToObj(i -> new Lease("due" + i, NOON, null)).toList())
            .write(PLAIN, new Lease("later", NOON.plusNanos(1), null))
            .write(PLAIN, new Lease("never", null, null))
            .write(PLAIN, new Lease("text", "noon", null))
            .write(PLAIN, new Lease("array", List.of(NOON), null))
            .build());
    assertThat(store.expire(NOON)).isZero();

    client.write(LEASE, new Lease("due0", NOON.plusSeconds(60), null));

    assertThat(store.expire(NOON)).isEqualTo(2999);
    assertThat(store.expire(Instant.MAX)).isEqualTo(2);
    assertThat(client.query(Query.of(LEASE)).map(Lease::id))
        .containsExactly("array", "never", "text");
  }

  @Test
  void aReferredResourceGoesOnceItsLastReferrerHasGone(MockStore store, MyClient client) {
    client.write(LEASE, new Lease("parent", NOON, null));
    client.write(LEASE, new Lease("child", NOON.plusSeconds(1), "parent"));

    assertThat(store.expire(NOON)).isZero();
    assertThat(store.expire(NOON.plusSeconds(1))).isEqualTo(2);
    assertThat(store.batches().stream().skip(2).flatMap(batch -> batch.operations().stream()))
        .map(Object::toString)
        .containsExactly("delete lease/child", "delete lease/parent");
  }

  @Test
  void aBatchThatChangesNothingRegistersNoExpiry(MockStore store, MyClient client) {
    Lease lease = new Lease("a", NOON, null);
    client.write(PLAIN, lease);

    client.apply(
        BatchRequest.builder().check(LEASE, "b", 0).require(LEASE, "a", ENDS.is(NOON)).build());
    client.dryRun(BatchRequest.builder().write(LEASE, lease).build());
    assertThatThrownBy(() -> client.create(LEASE, lease))
        .isInstanceOf(BatchRejectedException.class);

    assertThat(store.expire(NOON)).isZero();
  }

  @Test
  void aResetForgetsTheExpiryAndTheSequences(MockStore store, MyClient client) {
    client.write(LEASE, new Lease("a", NOON, null));
    client.nextNumber("n");

    store.reset();
    client.write(PLAIN, new Lease("a", NOON, null));

    assertThat(store.expire(NOON)).isZero();
    assertThat(client.nextNumber("n")).isOne();
  }

  @Test
  void onlyOneTimeWithoutADefaultCanBeTheExpiry() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PLAIN.expiresAt(ENDS.orElse(NOON)))
        .withMessageContaining("orElse");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PLAIN.expiresAt(Field.of("ends", Long.class)))
        .withMessageContaining("a time");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> LEASE.expiresAt(ENDS.formerly("until")))
        .withMessageContaining("one expiry");
  }
}

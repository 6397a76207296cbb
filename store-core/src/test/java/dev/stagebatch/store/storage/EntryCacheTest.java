package dev.stagebatch.store.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EntryCacheTest {
  private static final byte[] KEY = {1};
  private static final byte[] OLD = {2};
  private static final byte[] NEW = {3};

  private final AtomicLong state = new AtomicLong(7);
  private final EntryCache cache =
      new EntryCache(
          Thresholds.DEFAULT.with(Threshold.ROCKSDB_CACHED_BYTES, Limits.MIB), state::get);

  @Test
  void aValueServesTheStateThatItWasReadInAndLaterOnes() {
    cache.offer(KEY, OLD, 7);

    assertThat(cache.get(KEY, 6)).isNull();
    assertThat(cache.get(KEY, 7)).isEqualTo(OLD);
    assertThat(cache.get(KEY, 9)).isEqualTo(OLD);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOldValueIsNeitherServedNorTakenBackDuringOrAfterAChange(boolean changesAll) {
    Consumer<Runnable> change =
        changesAll
            ? cache::changeAll
            : write -> cache.change(List.of(new Edit(KEY, NEW, false)), write);
    cache.offer(KEY, OLD, 7);

    change.accept(
        () -> {
          state.set(8);
          cache.offer(KEY, OLD, 7);
          assertThat(cache.get(KEY, 8)).isNull();
        });
    cache.offer(KEY, OLD, 7);
    assertThat(cache.get(KEY, 8)).isNull();

    cache.offer(KEY, NEW, 8);
    assertThat(cache.get(KEY, 8)).isEqualTo(NEW);
    assertThat(cache.get(KEY, 7)).isNull();
  }

  @Test
  void aChangeThatFailsMayHaveBeenApplied() {
    cache.offer(KEY, OLD, 7);
    Runnable failing =
        () -> {
          state.set(8);
          throw new IllegalStateException("lost");
        };

    assertThatIllegalStateException()
        .isThrownBy(() -> cache.change(List.of(new Edit(KEY, NEW, false)), failing));

    assertThat(cache.get(KEY, 8)).isNull();
    cache.offer(KEY, NEW, 8);
    assertThat(cache.get(KEY, 8)).isEqualTo(NEW);
  }

  @Test
  void theCacheStaysWithinItsSizeAndKeepsWhatIsInUse() {
    byte[] value = new byte[1000];
    List<byte[]> keys =
        IntStream.range(0, 10_000)
            .mapToObj(i -> ByteBuffer.allocate(4).putInt(i * 31_337).array())
            .toList();
    cache.offer(KEY, OLD, 7);

    for (byte[] key : keys) {
      cache.offer(key, value, 7);
      assertThat(cache.get(KEY, 7)).isEqualTo(OLD);
    }

    assertThat(keys.stream().filter(key -> cache.get(key, 7) != null).count())
        .isBetween(800L, (long) Limits.MIB / value.length);
  }
}

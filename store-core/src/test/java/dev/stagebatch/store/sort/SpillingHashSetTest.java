package dev.stagebatch.store.sort;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpillingHashSetTest {
  @ParameterizedTest
  @ValueSource(longs = {0, 100_000, Long.MAX_VALUE})
  void holdsExactlyWhatWasAddedWhateverItsMemory(long memory) {
    long[] added = new Random(1).longs(50_000).toArray();
    try (SpillingHashSet set =
        new SpillingHashSet(Thresholds.DEFAULT.with(Threshold.SORT_MEMORY_BYTES, memory))) {
      LongStream.concat(LongStream.of(0), LongStream.of(added)).forEach(set::add);

      assertThat(LongStream.of(added).filter(set::contains).count()).isEqualTo(added.length);
      assertThat(set.contains(0)).isTrue();
      assertThat(new Random(2).longs(50_000).filter(set::contains).count()).isZero();
    }
  }
}

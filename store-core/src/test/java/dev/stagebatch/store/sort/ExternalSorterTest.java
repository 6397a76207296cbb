package dev.stagebatch.store.sort;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExternalSorterTest {
  private static final SpillFormat<String> TEXT =
      new SpillFormat<>(BytesOut::string, (key, in) -> in.string(), String::length);

  @ParameterizedTest
  @ValueSource(longs = {0, 1000, 50_000, Long.MAX_VALUE})
  void sortsStablyAndRepeatedlyWhateverItsMemory(long memory) {
    Random random = new Random(memory);
    List<SortEntry<String>> expected = new ArrayList<>();
    try (ExternalSorter<String> sorter =
        new ExternalSorter<>(EntryOrder.BY_KEY, TEXT, withMemory(memory))) {
      for (int i = 0; i < 2500; i++) {
        ResourceKey key = new ResourceKey("t" + random.nextInt(2), "ü" + random.nextInt(200));
        String value = "é".repeat(i % 500 == 0 ? 40_000 : random.nextInt(20));
        sorter.add(key, i, value);
        expected.add(new SortEntry<>(key, i, new byte[0], value));
      }
      expected.sort(EntryOrder.BY_KEY);

      List<SortEntry<String>> chunked = new ArrayList<>();
      sorter.forEachChunk(chunked::addAll);

      assertThat(spelt(chunked)).isEqualTo(spelt(expected));
      assertThat(spelt(sorter)).isEqualTo(spelt(expected));
      for (int start : new int[] {0, 1200, 2499}) {
        Predicate<SortEntry<?>> isBefore =
            each -> EntryOrder.BY_KEY.compare(each, expected.get(start)) < 0;
        assertThat(spelt(() -> sorter.from(isBefore)))
            .isEqualTo(spelt(expected.stream().dropWhile(isBefore).toList()));
      }
    }
  }

  @Test
  void anInterruptIsNotMistakenForAFullDisk() {
    try (ExternalSorter<String> sorter =
        new ExternalSorter<>(EntryOrder.BY_INDEX, TEXT, withMemory(100_000))) {
      sorter.add(new ResourceKey("t", "a"), 0, "x".repeat(200_000));
      Thread.currentThread().interrupt();

      assertThatExceptionOfType(ProblemException.class)
          .isThrownBy(sorter::iterator)
          .returns(ProblemCode.UNAVAILABLE, ProblemException::code);
    } finally {
      Thread.interrupted();
    }
  }

  @Test
  void onlyWhatOutgrowsItsMemoryNeedsAFile() {
    try (ExternalSorter<String> sorter =
        new ExternalSorter<>(EntryOrder.BY_INDEX, TEXT, withMemory(100_000))) {
      sorter.add(new ResourceKey("t", "a"), 0, "x".repeat(99_000));
      assertThat(sorter.hasFile()).isFalse();

      sorter.add(new ResourceKey("t", "a"), 1, "x".repeat(2000));
      assertThat(sorter.hasFile()).isTrue();
    }
  }

  @Test
  void largeValuesComeInSmallChunks() {
    try (ExternalSorter<String> sorter =
        new ExternalSorter<>(EntryOrder.BY_INDEX, TEXT, withMemory(Limits.MIB))) {
      for (int i = 0; i < 4; i++) {
        sorter.add(new ResourceKey("t", "a"), i, "x".repeat(3 * Limits.MIB));
      }
      List<Integer> sizes = new ArrayList<>();

      sorter.forEachChunk(chunk -> sizes.add(chunk.size()));

      assertThat(sizes).containsExactly(1, 1, 1, 1);
    }
  }

  private static List<List<?>> spelt(Iterable<SortEntry<String>> entries) {
    List<List<?>> spelt = new ArrayList<>();
    entries.forEach(each -> spelt.add(List.of(each.key(), each.index(), each.value())));
    return spelt;
  }

  private static Thresholds withMemory(long bytes) {
    return Thresholds.DEFAULT.with(Threshold.SORT_MEMORY_BYTES, bytes);
  }
}

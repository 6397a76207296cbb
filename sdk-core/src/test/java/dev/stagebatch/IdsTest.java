package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IdsTest {

  @Test
  void idsAreVersionSevenAndStartWithTheTime() {
    long before = System.currentTimeMillis();
    UUID id = Ids.timeOrdered();

    assertThat(List.of(id.version(), id.variant())).containsExactly(7, 2);
    assertThat(id.getMostSignificantBits() >>> 16)
        .isBetween(before, System.currentTimeMillis() + 1000);
  }

  @Test
  void idsRiseAndNeverRepeatAcrossThreads() {
    List<List<UUID>> byTask =
        IntStream.range(0, 4)
            .parallel()
            .mapToObj(task -> Stream.generate(Ids::timeOrdered).limit(20_000).toList())
            .toList();

    for (List<UUID> ids : byTask) {
      assertThat(ids).isSorted();
      assertThat(ids.stream().map(UUID::toString).toList()).isSorted();
    }
    assertThat(
            byTask.stream()
                .flatMap(List::stream)
                .map(UUID::getMostSignificantBits)
                .distinct()
                .count())
        .isEqualTo(80_000);
  }
}

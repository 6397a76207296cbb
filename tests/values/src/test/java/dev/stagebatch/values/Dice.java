package dev.stagebatch.values;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.Supplier;

/** Seeded parts of values. Zeros, nulls and empty lists are frequent, since they hide a loss. */
final class Dice {
  private static final List<String> LETTERS = List.of("a", "Z", "7", " ", "\"", "é", "Ａ", "😀");

  private final Random random;

  Dice(long seed) {
    random = new Random(seed);
  }

  boolean flag() {
    return random.nextBoolean();
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  long number() {
    return below(4) == 0 ? 0 : random.nextLong() >> (8 + below(50));
  }

  BigDecimal decimal() {
    return BigDecimal.valueOf(number(), below(5));
  }

  /** Returns a number that every JDK spells alike. */
  double fraction() {
    return (below(8000) - 4000) / 8.0;
  }

  String text() {
    return String.join("", list(() -> LETTERS.get(below(LETTERS.size()))));
  }

  Instant instant() {
    return Instant.ofEpochSecond(random.nextInt(), below(1_000_000_000));
  }

  UUID uuid() {
    return new UUID(random.nextLong(), random.nextLong());
  }

  <E> E oneOf(E[] choices) {
    return choices[below(choices.length)];
  }

  <T> T orNull(T value) {
    return below(3) == 0 ? null : value;
  }

  <T> List<T> list(Supplier<T> element) {
    List<T> list = new ArrayList<>();
    for (int left = below(4); left > 0; left--) {
      list.add(element.get());
    }
    return list;
  }
}

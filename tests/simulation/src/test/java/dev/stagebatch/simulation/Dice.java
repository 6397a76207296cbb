package dev.stagebatch.simulation;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The one source of chance in a run. The threads of a run never use it at the same time. */
final class Dice {
  private final SplittableRandom random;

  Dice(long seed) {
    random = new SplittableRandom(seed);
  }

  boolean percent(int chance) {
    return random.nextInt(100) < chance;
  }

  /** Returns a number from 0 up to, but without, the bound. */
  int below(int bound) {
    return random.nextInt(bound);
  }

  /** Returns a number from 1 to the most, of which each power of two is as likely as the next. */
  int mostlySmall(int most) {
    return (int) StrictMath.pow(most + 1.0, random.nextDouble());
  }

  <T> T among(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  int among(int... choices) {
    return choices[below(choices.length)];
  }

  <T> List<T> several(int count, Supplier<T> next) {
    return Stream.generate(next).limit(count).toList();
  }

  <T> List<T> shuffled(List<T> items) {
    List<T> shuffled = new ArrayList<>(items);
    Collections.shuffle(shuffled, new Random(random.nextLong()));
    return shuffled;
  }
}

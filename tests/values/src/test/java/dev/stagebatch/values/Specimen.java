package dev.stagebatch.values;

import dev.stagebatch.JsonCodec;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** A class of the zoo, with a way to make its values. */
record Specimen<T>(Class<T> type, Function<Dice, T> maker) {
  JsonCodec<T> codec() {
    return Codecs.of(type);
  }

  List<T> values(long seed, int count) {
    Dice dice = new Dice(seed);
    return Stream.generate(() -> maker.apply(dice)).limit(count).toList();
  }

  @Override
  public String toString() {
    return type.getSimpleName();
  }
}

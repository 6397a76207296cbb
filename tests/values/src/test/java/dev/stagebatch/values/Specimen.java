package dev.stagebatch.values;

import com.fasterxml.jackson.databind.Module;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.JsonCodec;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** A class of the zoo, with a way to make its values, and the modules that its mapper has. */
record Specimen<T>(Class<T> type, Function<Dice, T> maker, List<Module> modules) {
  private static final ObjectMapper MAPPER = JsonCodec.defaultMapper();

  Specimen(Class<T> type, Function<Dice, T> maker) {
    this(type, maker, List.of());
  }

  /** Returns the classes that come back whole. */
  static Stream<Specimen<?>> whole() {
    return Stream.of(
            Survivors.all().stream(),
            Repaired.all().stream(),
            Changed.styles().stream().<Specimen<?>>map(Changed.Style::specimen))
        .flatMap(each -> each);
  }

  static Stream<Specimen<?>> all() {
    return Stream.concat(whole(), Lossy.all().stream().map(Lossy.Case::specimen));
  }

  Specimen<T> with(Module module) {
    return new Specimen<>(type, maker, List.of(module));
  }

  ObjectMapper mapper() {
    return modules.isEmpty() ? MAPPER : JsonCodec.defaultMapper().registerModules(modules);
  }

  JsonCodec<T> codec() {
    return modules.isEmpty() ? Codecs.of(type) : JsonCodec.of(mapper(), type);
  }

  List<T> values(long seed, int count) {
    Dice dice = new Dice(seed);
    return Stream.generate(() -> maker.apply(dice)).limit(count).toList();
  }

  @Override
  public String toString() {
    return type.getSimpleName() + (modules.isEmpty() ? "" : " with a module");
  }
}

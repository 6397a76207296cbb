package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.introspect.BasicClassIntrospector;
import dev.stagebatch.internal.shape.RepairingIntrospector;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Writes and reads the values of one type. A value that is the first of its kind is read back at
 * once, and what it has lost is logged. That asks Jackson itself, so it holds for any annotation or
 * module, and never warns of a class that works. In strict mode every value is read back.
 */
public final class RoundTrip<T> {
  private static final ClassValue<List<Loss>> IGNORED_ANNOTATIONS =
      new ClassValue<>() {
        @Override
        protected List<Loss> computeValue(Class<?> type) {
          return Loss.ofJackson3(type);
        }
      };

  private final ObjectMapper mapper;
  private final JavaType type;
  private final ObjectReader reader;
  private final ObjectWriter writer;
  private final Novelty values;
  private final StoredValueCheck<T> storedValues;
  private final Map<Class<?>, List<Comparison.Part>> classesMet = new ConcurrentHashMap<>();

  /** Rises when a write meets something new. Writes beside it are tried too, which is harmless. */
  private final AtomicInteger novelties = new AtomicInteger();

  private volatile @Nullable ObjectWriter unrepaired;

  public RoundTrip(ObjectMapper mapper, JavaType type) {
    this.mapper = mapper;
    this.type = type;
    reader = ValueClassLoader.lendTo(mapper.readerFor(type), type);
    writer = writerOf(mapper, type).withAttribute(RoundTrip.class, this);
    values = new Novelty(type, true);
    storedValues = new StoredValueCheck<>(mapper, reader, writerOf(mapper, type));
  }

  public T read(String json) throws JsonProcessingException {
    return storedValues.read(json);
  }

  public String write(@Nullable T value) throws JsonProcessingException {
    int before = novelties.get();
    String json;
    try {
      json = writeAllThatCanBe(value);
    } catch (JsonProcessingException | RuntimeException failure) {
      if (novelties.get() != before) {
        Novelty.forgetAll();
      }
      throw failure;
    }
    if (value != null
        && (values.isNew(value) || novelties.get() != before || Warnings.areStrict())) {
      warnOfLosses(value, json);
    }
    return json;
  }

  void makeDue() {
    novelties.incrementAndGet();
  }

  /** An added field may hold what is no data. The write then goes on without the added fields. */
  private String writeAllThatCanBe(@Nullable Object value) throws JsonProcessingException {
    try {
      return writer.writeValueAsString(value);
    } catch (JsonProcessingException failure) {
      if (!RepairingIntrospector.isIn(writer.getConfig())) {
        throw failure;
      }
    }
    ObjectWriter plain = unrepaired;
    if (plain == null) {
      ObjectMapper copy = mapper.copy();
      plain =
          writerOf(
              copy.setConfig(copy.getSerializationConfig().with(new BasicClassIntrospector())),
              type);
    }
    String json = plain.writeValueAsString(value);
    if (unrepaired == null) {
      unrepaired = plain;
      makeDue();
    }
    return json;
  }

  private static ObjectWriter writerOf(ObjectMapper source, JavaType type) {
    // Writing a subclass as its declared class would drop its fields.
    return type.hasGenericTypes() ? source.writerFor(type) : source.writer();
  }

  private void warnOfLosses(Object value, String json) {
    IGNORED_ANNOTATIONS.get(value.getClass()).forEach(Loss::warn);
    Object copy;
    try {
      copy = reader.readValue(json);
    } catch (JsonProcessingException | RuntimeException failure) {
      Loss.ofFailure(failure, value.getClass(), mapper.getSerializationConfig()).warn();
      return;
    }
    Set<Loss> losses = Comparison.lossesBetween(value, copy, mapper, classesMet);
    classesMet.keySet().forEach(met -> IGNORED_ANNOTATIONS.get(met).forEach(Loss::warn));
    losses.forEach(Loss::warn);
  }
}

package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.introspect.BasicClassIntrospector;
import dev.stagebatch.internal.introspection.InferredAnnotationIntrospector;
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
public final class RoundTripCheckingMapper<T> {
  private static final ClassValue<List<RoundTripLoss>> IGNORED_ANNOTATIONS =
      new ClassValue<>() {
        @Override
        protected List<RoundTripLoss> computeValue(Class<?> type) {
          return RoundTripLoss.ofJackson3(type);
        }
      };

  private final ObjectMapper mapper;
  private final JavaType type;
  private final ObjectReader reader;
  private final ObjectWriter writer;
  private final ValueKindTracker values;
  private final WarningValueReader<T> storedValues;
  private final Map<Class<?>, List<RoundTripComparison.Part>> classesMet =
      new ConcurrentHashMap<>();

  /** Rises when a write meets something new. Writes beside it are tried too, which is harmless. */
  private final AtomicInteger novelties = new AtomicInteger();

  private volatile @Nullable ObjectWriter unrepaired;

  public RoundTripCheckingMapper(ObjectMapper mapper, JavaType type) {
    this.mapper = mapper;
    this.type = type;
    reader = ValueClassLoader.lendTo(mapper.readerFor(type), type);
    writer = writerOf(mapper, type).withAttribute(RoundTripCheckingMapper.class, this);
    values = new ValueKindTracker(type, true);
    storedValues = new WarningValueReader<>(mapper, reader, writerOf(mapper, type));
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
        ValueKindTracker.forgetAll();
      }
      throw failure;
    }
    if (value != null
        && (values.isNew(value) || novelties.get() != before || CodecWarnings.areStrict())) {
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
      if (!InferredAnnotationIntrospector.isIn(writer.getConfig())) {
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
    IGNORED_ANNOTATIONS.get(value.getClass()).forEach(RoundTripLoss::warn);
    Object copy;
    try {
      copy = reader.readValue(json);
    } catch (JsonProcessingException | RuntimeException failure) {
      RoundTripLoss.ofFailure(failure, value.getClass(), mapper.getSerializationConfig()).warn();
      return;
    }
    Set<RoundTripLoss> losses = RoundTripComparison.lossesBetween(value, copy, mapper, classesMet);
    classesMet.keySet().forEach(met -> IGNORED_ANNOTATIONS.get(met).forEach(RoundTripLoss::warn));
    losses.forEach(RoundTripLoss::warn);
  }
}

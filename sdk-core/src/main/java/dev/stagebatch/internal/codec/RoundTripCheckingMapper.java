package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.introspect.BasicClassIntrospector;
import dev.stagebatch.internal.introspection.InferredAnnotationIntrospector;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Writes and reads the values of one type, and warns if a value does not survive a round trip.
 *
 * <p>When {@link RoundTripCheckTrigger} reports a new kind of value, the JSON is read back at once
 * and compared with the original. Because Jackson itself does the reading, the check covers any
 * annotation or module, and never warns about a class that works. With the system property {@code
 * stagebatch.strict}, every value is checked.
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
  private final @Nullable Field unstoredField;
  private final ObjectReader reader;
  private final ObjectWriter writer;
  private final RoundTripCheckTrigger trigger;
  private final WarningValueReader<T> storedValues;
  private final Map<Class<?>, List<RoundTripComparison.ComparedField>> fieldsByClass =
      new ConcurrentHashMap<>();

  /**
   * Counts the new kinds of values seen. A write checks its round trip if the count changed while
   * it ran. Concurrent writes may therefore be checked needlessly, which is harmless.
   */
  private final AtomicInteger newKinds = new AtomicInteger();

  private volatile @Nullable ObjectWriter plainWriter;

  /** The check expects {@code unstoredField} to get lost, if there is one. */
  public RoundTripCheckingMapper(
      ObjectMapper mapper, JavaType type, @Nullable Field unstoredField) {
    this.unstoredField = unstoredField;
    this.mapper = mapper;
    this.type = type;
    reader = ValueClassLoader.installIn(mapper.readerFor(type), type);
    writer = writerOf(mapper, type).withAttribute(RoundTripCheckingMapper.class, this);
    trigger = new RoundTripCheckTrigger(type, true);
    storedValues = new WarningValueReader<>(mapper, reader, writerOf(mapper, type));
  }

  public T read(String json) throws JsonProcessingException {
    return storedValues.read(json);
  }

  public String write(@Nullable T value) throws JsonProcessingException {
    int before = newKinds.get();
    String json;
    try {
      json = writeWithFallback(value);
    } catch (JsonProcessingException | RuntimeException failure) {
      if (newKinds.get() != before) {
        RoundTripCheckTrigger.forgetAll();
      }
      throw failure;
    }
    if (value != null
        && (trigger.isNew(value) || newKinds.get() != before || CodecWarnings.areStrict())) {
      warnOfLosses(value, json);
    }
    return json;
  }

  void requestCheck() {
    newKinds.incrementAndGet();
  }

  /**
   * Serializes the value. The default mapper also writes fields that plain Jackson would omit, and
   * one of those may not be serializable. So after a failure, it retries with plain Jackson's
   * fields.
   */
  private String writeWithFallback(@Nullable Object value) throws JsonProcessingException {
    try {
      return writer.writeValueAsString(value);
    } catch (JsonProcessingException failure) {
      if (!InferredAnnotationIntrospector.isIn(writer.getConfig())) {
        throw failure;
      }
    }
    ObjectWriter plain = plainWriter;
    if (plain == null) {
      ObjectMapper copy = mapper.copy();
      plain =
          writerOf(
              copy.setConfig(copy.getSerializationConfig().with(new BasicClassIntrospector())),
              type);
    }
    String json = plain.writeValueAsString(value);
    if (plainWriter == null) {
      plainWriter = plain;
      requestCheck();
    }
    return json;
  }

  private static ObjectWriter writerOf(ObjectMapper source, JavaType type) {
    // Writing a subclass as its declared class would drop the subclass's fields.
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
    Set<RoundTripLoss> losses =
        RoundTripComparison.lossesBetween(value, copy, mapper, fieldsByClass);
    fieldsByClass
        .keySet()
        .forEach(visited -> IGNORED_ANNOTATIONS.get(visited).forEach(RoundTripLoss::warn));
    losses.stream()
        .filter(loss -> unstoredField == null || !unstoredField.equals(loss.place().field()))
        .forEach(RoundTripLoss::warn);
  }
}

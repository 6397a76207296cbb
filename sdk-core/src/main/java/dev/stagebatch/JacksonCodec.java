package dev.stagebatch;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.internal.codec.DefaultMapper;
import dev.stagebatch.internal.codec.Members;
import dev.stagebatch.internal.codec.RoundTrip;
import dev.stagebatch.internal.codec.WrittenField;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.json.JacksonVersion;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

final class JacksonCodec<T> implements JsonCodec<T> {
  private static final Logger LOG = LoggerFactory.getLogger(JsonCodec.class);

  /** The names may come from a service's own callers. */
  private static final int MOST_NAMES = 100;

  private final ObjectMapper mapper;
  private final JavaType type;
  private final RoundTrip<T> trip;
  private final Set<String> unknownNames = ConcurrentHashMap.newKeySet();
  private final Map<FieldPath, WrittenField> fields = new ConcurrentHashMap<>();
  private volatile @Nullable Members members;

  JacksonCodec(ObjectMapper mapper, JavaType type) {
    this.mapper = mapper;
    this.type = type;
    this.trip = new RoundTrip<>(mapper, type);
  }

  /** Returns the one mapper of all default codecs. */
  static ObjectMapper sharedMapper() {
    JacksonVersion.require();
    return Shared.MAPPER;
  }

  @Override
  public String encode(T value) {
    try {
      return trip.write(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public T decode(String json) {
    try {
      return trip.read(json);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a query's constant as the default codec writes it. */
  static String standardForm(Object constant) {
    try {
      return JsonText.of(sharedMapper().writeValueAsString(constant)).text();
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns what a query compares the field with, given the constant's standard form. */
  String encodeConstant(String field, Object constant, String standard) {
    if (constant instanceof String) {
      return standard;
    }
    try {
      String own = members().encodeAs(field, constant).orElse(null);
      if (constant instanceof Enum) {
        return JsonText.of(own == null ? mapper.writeValueAsString(constant) : own).text();
      }
      // A number is given as it is stored. Only if the field holds another kind can it not be.
      return own == null || kind(own) == kind(standard) ? standard : JsonText.of(own).text();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Refuses a field that this cannot write, and returns the constants as it writes them there. */
  List<String> bind(String typeName, FieldPath field, List<Object> constants) {
    WrittenField written = written(typeName, field);
    List<String> json = new ArrayList<>();
    for (Object constant : constants) {
      // A serializer that rounds or masks would move a bound, so these are given as they are
      // stored.
      json.add(
          constant instanceof String || constant instanceof Number
              ? standardForm(constant)
              : written.encode(constant));
    }
    return json;
  }

  /** Checks the field likewise, and returns the boxed class that reads it, as far as is known. */
  Class<?> classAt(String typeName, FieldPath field) {
    return written(typeName, field).propertyClass();
  }

  void warnIfUnknown(String typeName, String field) {
    if (members().lacks(field) && unknownNames.size() < MOST_NAMES && unknownNames.add(field)) {
      LOG.warn(
          "A query on {} names the field {}, which {} does not write. Only values of another class"
              + " can match. where() takes a top-level name as it is in the JSON; for a nested one, use a Field.{}",
          typeName,
          Texts.quoted(field),
          type.getRawClass().getName(),
          members().nearest(field).map(n -> " The nearest is " + Texts.quoted(n) + ".").orElse(""));
    }
  }

  private WrittenField written(String typeName, FieldPath field) {
    WrittenField written = fields.get(field);
    if (written == null) {
      written = WrittenField.of(members(), typeName, field);
      if (fields.size() < MOST_NAMES) {
        fields.put(field, written);
      }
    }
    return written;
  }

  private Members members() {
    Members known = members;
    if (known == null) {
      known = new Members(mapper, type);
      members = known;
    }
    return known;
  }

  private static int kind(String json) {
    return json.startsWith("\"") ? 0 : json.equals("true") || json.equals("false") ? 1 : 2;
  }

  private static final class Shared {
    static final ObjectMapper MAPPER = DefaultMapper.create(JsonIn.CONSTRAINTS);
  }
}

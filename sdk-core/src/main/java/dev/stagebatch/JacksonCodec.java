package dev.stagebatch;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.internal.codec.DefaultMapper;
import dev.stagebatch.internal.codec.RoundTripCheckingMapper;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** The codec that uses Jackson. It also encodes query constants to match the stored JSON. */
final class JacksonCodec<T> implements JsonCodec<T> {
  private final ObjectMapper mapper;
  private final JavaType type;
  private final RoundTripCheckingMapper<T> checkingMapper;
  private volatile @Nullable SerializedMembers members;

  JacksonCodec(ObjectMapper mapper, JavaType type) {
    this(mapper, type, null);
  }

  private JacksonCodec(
      ObjectMapper mapper, JavaType type, java.lang.reflect.@Nullable Field unstored) {
    this.mapper = mapper;
    this.type = type;
    this.checkingMapper = new RoundTripCheckingMapper<>(mapper, type, unstored);
  }

  /** Returns a codec that does not warn when this field is lost in a round trip. */
  JacksonCodec<T> expectingLossOf(java.lang.reflect.Field unstored) {
    return new JacksonCodec<>(mapper, type, unstored);
  }

  /** Returns the mapper that all default codecs share. */
  static ObjectMapper sharedMapper() {
    JacksonVersionCheck.require();
    return DefaultMapper.shared();
  }

  @Override
  public String encode(T value) {
    try {
      return checkingMapper.write(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public T decode(String json) {
    try {
      return checkingMapper.read(json);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the JSON that the default codec writes for a query constant. */
  static String standardForm(Object constant) {
    JacksonVersionCheck.require();
    return DefaultMapper.toJson(constant);
  }

  /** Returns the JSON to compare the field with, given the constant's {@link #standardForm}. */
  String encodeConstant(String field, Object constant, String standard) {
    if (constant instanceof String) {
      return standard;
    }
    try {
      String fieldForm = members().encodeAs(field, constant).orElse(null);
      if (constant instanceof Enum) {
        return CompactJson.of(fieldForm == null ? mapper.writeValueAsString(constant) : fieldForm)
            .text();
      }
      // A caller's number is already in its stored form, and the field's serializer may change it.
      // So use that serializer only if it writes another JSON kind, such as a string.
      return fieldForm == null || jsonKind(fieldForm) == jsonKind(standard)
          ? standard
          : CompactJson.of(fieldForm).text();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  SerializedMembers members() {
    SerializedMembers cached = members;
    if (cached == null) {
      cached = new SerializedMembers(mapper, type);
      members = cached;
    }
    return cached;
  }

  private static int jsonKind(String json) {
    return json.startsWith("\"") ? 0 : json.equals("true") || json.equals("false") ? 1 : 2;
  }
}

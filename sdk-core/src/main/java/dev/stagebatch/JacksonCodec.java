package dev.stagebatch;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.internal.codec.DefaultMapper;
import dev.stagebatch.internal.codec.RoundTripCheckingMapper;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import dev.stagebatch.internal.json.JsonText;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

final class JacksonCodec<T> implements JsonCodec<T> {
  private final ObjectMapper mapper;
  private final JavaType type;
  private final RoundTripCheckingMapper<T> trip;
  private volatile @Nullable SerializedMembers members;

  JacksonCodec(ObjectMapper mapper, JavaType type) {
    this.mapper = mapper;
    this.type = type;
    this.trip = new RoundTripCheckingMapper<>(mapper, type);
  }

  /** Returns the one mapper of all default codecs. */
  static ObjectMapper sharedMapper() {
    JacksonVersionCheck.require();
    return DefaultMapper.shared();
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
    JacksonVersionCheck.require();
    return DefaultMapper.standardForm(constant);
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

  SerializedMembers members() {
    SerializedMembers known = members;
    if (known == null) {
      known = new SerializedMembers(mapper, type);
      members = known;
    }
    return known;
  }

  private static int kind(String json) {
    return json.startsWith("\"") ? 0 : json.equals("true") || json.equals("false") ? 1 : 2;
  }
}

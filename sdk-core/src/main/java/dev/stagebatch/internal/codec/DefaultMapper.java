package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleAbstractTypeResolver;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import dev.stagebatch.internal.introspection.InferredAnnotationIntrospector;
import dev.stagebatch.internal.introspection.InferredConstructor;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import java.io.UncheckedIOException;
import java.util.LinkedHashSet;
import java.util.Set;

/** Configures the default mapper. Jackson's defaults would round numbers and move times to UTC. */
public final class DefaultMapper {
  private static final ObjectMapper SHARED = create(JsonIn.CONSTRAINTS);

  private DefaultMapper() {}

  /** Returns the mapper that all default codecs share. */
  public static ObjectMapper shared() {
    return SHARED;
  }

  /** Returns a query's constant as JSON, in the form that the default codec writes. */
  public static String toJson(Object constant) {
    try {
      return CompactJson.of(SHARED.writeValueAsString(constant)).text();
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static ObjectMapper create(StreamReadConstraints limits) {
    return JsonMapper.builder(new JsonFactoryBuilder().streamReadConstraints(limits).build())
        .addModules(new JavaTimeModule(), new Jdk8Module(), new Lossless())
        // Otherwise Jackson would ignore a user's own JavaTimeModule as a duplicate.
        .disable(MapperFeature.IGNORE_DUPLICATE_MODULE_REGISTRATIONS)
        .enable(JsonParser.Feature.USE_FAST_BIG_NUMBER_PARSER)
        .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
        .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
        .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
        .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
        .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
        .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
        .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
        .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
        .disable(SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
        .build();
  }

  private static final class Lossless extends SimpleModule {
    private static final long serialVersionUID = 1;

    Lossless() {
      super("stagebatch");
    }

    @Override
    public void setupModule(SetupContext context) {
      // A HashSet would lose the order in which the elements were stored.
      context.addAbstractTypeResolver(
          new SimpleAbstractTypeResolver().addMapping(Set.class, LinkedHashSet.class));
      context.setClassIntrospector(new InferredAnnotationIntrospector());
      context.addValueInstantiators(InferredConstructor::withScalarCreator);
      context.addBeanSerializerModifier(new PropertyWriterModifier());
      context.addBeanDeserializerModifier(new LosslessDeserializers());
      context.addBeanDeserializerModifier(new DeferredFieldAssignment());
    }
  }
}

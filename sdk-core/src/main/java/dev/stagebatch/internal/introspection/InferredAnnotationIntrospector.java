package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.cfg.MapperConfigBase;
import com.fasterxml.jackson.databind.introspect.BasicClassIntrospector;
import com.fasterxml.jackson.databind.introspect.ClassIntrospector;
import com.fasterxml.jackson.databind.introspect.POJOPropertiesCollector;

/** Makes Jackson see each class as if the class had its {@link InferredAnnotations}. */
public final class InferredAnnotationIntrospector extends BasicClassIntrospector {
  private static final long serialVersionUID = 1;
  private static final InferredAnnotationIntrospector SHARED = new InferredAnnotationIntrospector();

  /** Returns whether the configuration belongs to the default mapper or to a copy of it. */
  public static boolean isIn(MapperConfig<?> config) {
    return config.getClassIntrospector() instanceof InferredAnnotationIntrospector;
  }

  static POJOPropertiesCollector plainProperties(
      MapperConfig<?> config, JavaType type, boolean forWriting) {
    return SHARED.collectAsJacksonDoes(config, type, forWriting);
  }

  /** Returns the properties that plain Jackson reads: the builder's, if the class has a builder. */
  static POJOPropertiesCollector plainReadProperties(MapperConfig<?> config, JavaType type) {
    var description = config.introspectClassAnnotations(type);
    Class<?> builder = description.findPOJOBuilder();
    return builder == null
        ? plainProperties(config, type, false)
        : SHARED.collectPropertiesWithBuilder(
            config, config.constructType(builder), config, description, false);
  }

  @Override
  public ClassIntrospector copy() {
    return this;
  }

  @Override
  protected POJOPropertiesCollector collectProperties(
      MapperConfig<?> config, JavaType type, MixInResolver mixIns, boolean forWriting) {
    MapperConfig<?> annotated =
        InferredAnnotations.of(config, type, forWriting)
            .<MapperConfig<?>>map(
                ((MapperConfigBase<?, ?>) config)::withInsertedAnnotationIntrospector)
            .orElse(config);
    return super.collectProperties(annotated, type, mixIns, forWriting);
  }

  private POJOPropertiesCollector collectAsJacksonDoes(
      MapperConfig<?> config, JavaType type, boolean forWriting) {
    return super.collectProperties(config, type, config, forWriting);
  }
}

package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.cfg.MapperConfigBase;
import com.fasterxml.jackson.databind.introspect.BasicClassIntrospector;
import com.fasterxml.jackson.databind.introspect.ClassIntrospector;
import com.fasterxml.jackson.databind.introspect.POJOPropertiesCollector;

/** Has Jackson look at each class together with its {@link InferredAnnotations}. */
public final class InferredAnnotationIntrospector extends BasicClassIntrospector {
  private static final long serialVersionUID = 1;
  private static final InferredAnnotationIntrospector SHARED = new InferredAnnotationIntrospector();

  /** Tells whether this is the configuration of the default mapper, or of a copy of it. */
  public static boolean isIn(MapperConfig<?> config) {
    return config.getClassIntrospector() instanceof InferredAnnotationIntrospector;
  }

  static POJOPropertiesCollector unrepaired(
      MapperConfig<?> config, JavaType type, boolean forWriting) {
    return SHARED.collectAsJacksonDoes(config, type, forWriting);
  }

  /** Returns the properties of the class, or of its builder if it is read through one. */
  static POJOPropertiesCollector unrepairedReader(MapperConfig<?> config, JavaType type) {
    var description = config.introspectClassAnnotations(type);
    Class<?> builder = description.findPOJOBuilder();
    return builder == null
        ? unrepaired(config, type, false)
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
    MapperConfig<?> repaired =
        InferredAnnotations.of(config, type, forWriting)
            .<MapperConfig<?>>map(
                ((MapperConfigBase<?, ?>) config)::withInsertedAnnotationIntrospector)
            .orElse(config);
    return super.collectProperties(repaired, type, mixIns, forWriting);
  }

  private POJOPropertiesCollector collectAsJacksonDoes(
      MapperConfig<?> config, JavaType type, boolean forWriting) {
    return super.collectProperties(config, type, config, forWriting);
  }
}

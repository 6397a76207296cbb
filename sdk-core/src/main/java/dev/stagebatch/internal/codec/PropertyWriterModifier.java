package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.AnnotatedMethod;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import dev.stagebatch.internal.codec.ValueKindTrackingWriter.Watched;
import dev.stagebatch.internal.introspection.ClassFile;
import dev.stagebatch.internal.introspection.ClassReflection;
import dev.stagebatch.internal.introspection.InferredAnnotations;
import dev.stagebatch.internal.introspection.JacksonClassView;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gives a class the special writers that it needs. */
final class PropertyWriterModifier extends BeanSerializerModifier {
  private static final long serialVersionUID = 1;

  @Override
  public List<BeanPropertyWriter> orderProperties(
      SerializationConfig config, BeanDescription type, List<BeanPropertyWriter> writers) {
    InferredAnnotations.of(config, type.getType(), true)
        .ifPresent(
            repairs -> {
              writers.replaceAll(writer -> replace(writer, repairs.shape(), repairs));
              watch(writers, watchedFields(repairs));
            });
    return writers;
  }

  private static BeanPropertyWriter replace(
      BeanPropertyWriter writer, JacksonClassView shape, InferredAnnotations repairs) {
    boolean mayLeadBack =
        isOrdinary(writer)
            && repairs.adds(writer.getMember())
            && !ClassReflection.isScalar(writer.getType().getRawClass());
    return mayLeadBack
        ? new AddedFieldWriter(writer, writer.getFullName())
        : pastItsGetter(writer, shape, repairs).orElse(writer);
  }

  private static Optional<BeanPropertyWriter> pastItsGetter(
      BeanPropertyWriter writer, JacksonClassView shape, InferredAnnotations repairs) {
    if (!isOrdinary(writer) || !(writer.getMember() instanceof AnnotatedMethod getter)) {
      return Optional.empty();
    }
    return shape.written().stream()
        .filter(property -> property.getName().equals(writer.getName()))
        .findAny()
        .filter(property -> !shape.isCustom(getter) && !getter.hasAnnotation(JsonTypeInfo.class))
        .flatMap(repairs::targetOf)
        .filter(field -> mayShowOtherThan(getter, field))
        .flatMap(
            field ->
                ClassReflection.readerOf(field.getAnnotated())
                    .map(
                        read ->
                            new RawFieldWriter(
                                writer, writer.getFullName(), field.getType(), read)));
  }

  /** A proxy's getters do not read the fields that it inherits, and those are empty. */
  private static boolean mayShowOtherThan(AnnotatedMethod getter, AnnotatedField field) {
    return (field.getDeclaringClass().isRecord()
            || (getter.getDeclaringClass() == field.getDeclaringClass()
                && JacksonClassView.mayRead(getter, field)))
        && ClassFile.bodyOf(getter.getAnnotated())
            .filter(body -> body.onlyReturns(field.getName()))
            .isEmpty();
  }

  private static List<Watched> watchedFields(InferredAnnotations repairs) {
    List<Watched> watched = new ArrayList<>();
    for (AnnotatedField field : repairs.shape().fieldsThatMatter()) {
      boolean stored = repairs.keeps(field.getAnnotated());
      if (!(stored
          && field.getDeclaringClass().isRecord()
          && ClassReflection.isScalar(field.getRawType()))) {
        ClassReflection.readerOf(field.getAnnotated())
            .ifPresent(
                read ->
                    watched.add(new Watched(read, new ValueKindTracker(field.getType(), stored))));
      }
    }
    return watched;
  }

  /** The last property watches, so that Jackson has by then refused a list that holds itself. */
  private static void watch(List<BeanPropertyWriter> writers, List<Watched> fields) {
    for (int i = writers.size() - 1; i >= 0 && !fields.isEmpty(); i--) {
      if (isOrdinary(writers.get(i)) || writers.get(i) instanceof ValueKindTrackingWriter) {
        ValueKindTrackingWriter last =
            writers.get(i) instanceof ValueKindTrackingWriter own
                ? own
                : new ValueKindTrackingWriter(writers.get(i), writers.get(i).getFullName());
        writers.set(i, last.watching(fields));
        return;
      }
    }
  }

  private static boolean isOrdinary(BeanPropertyWriter writer) {
    return writer.getClass() == BeanPropertyWriter.class;
  }
}

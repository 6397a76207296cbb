package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.AnnotatedMethod;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import dev.stagebatch.internal.codec.RoundTripTriggeringWriter.Watched;
import dev.stagebatch.internal.introspection.ClassFile;
import dev.stagebatch.internal.introspection.InferredAnnotations;
import dev.stagebatch.internal.introspection.JacksonClassView;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Installs this package's property writers in a class's serializer, where they are needed. */
final class PropertyWriterModifier extends BeanSerializerModifier {
  private static final long serialVersionUID = 1;

  @Override
  public List<BeanPropertyWriter> orderProperties(
      SerializationConfig config, BeanDescription type, List<BeanPropertyWriter> writers) {
    InferredAnnotations.of(config, type.getType(), true)
        .ifPresent(
            inferred -> {
              writers.replaceAll(writer -> replace(writer, inferred.view(), inferred));
              watch(writers, watchedFields(inferred));
            });
    return writers;
  }

  private static BeanPropertyWriter replace(
      BeanPropertyWriter writer, JacksonClassView view, InferredAnnotations inferred) {
    boolean mayLeadBack =
        isOrdinary(writer)
            && inferred.adds(writer.getMember())
            && !ReflectionHelpers.isScalar(writer.getType().getRawClass());
    return mayLeadBack
        ? new BackReferenceSkippingWriter(writer, writer.getFullName())
        : rawFieldWriter(writer, view, inferred).orElse(writer);
  }

  private static Optional<BeanPropertyWriter> rawFieldWriter(
      BeanPropertyWriter writer, JacksonClassView view, InferredAnnotations inferred) {
    if (!isOrdinary(writer) || !(writer.getMember() instanceof AnnotatedMethod getter)) {
      return Optional.empty();
    }
    return view.written().stream()
        .filter(property -> property.getName().equals(writer.getName()))
        .findAny()
        .filter(property -> !view.isCustom(getter) && !getter.hasAnnotation(JsonTypeInfo.class))
        .flatMap(inferred::targetOf)
        .filter(field -> mayDifferFrom(getter, field))
        .flatMap(
            field ->
                ReflectionHelpers.readerOf(field.getAnnotated())
                    .map(
                        read ->
                            new GetterOrFieldWriter(
                                writer, writer.getFullName(), field.getType(), read)));
  }

  /** Returns whether the getter may return something other than the field's exact value. */
  private static boolean mayDifferFrom(AnnotatedMethod getter, AnnotatedField field) {
    // A subclass's getter is trusted: in a proxy, the inherited fields are empty and unused.
    return (field.getDeclaringClass().isRecord()
            || (getter.getDeclaringClass() == field.getDeclaringClass()
                && JacksonClassView.mayRead(getter, field)))
        && ClassFile.bodyOf(getter.getAnnotated())
            .filter(body -> body.onlyReturns(field.getName()))
            .isEmpty();
  }

  private static List<Watched> watchedFields(InferredAnnotations inferred) {
    List<Watched> watched = new ArrayList<>();
    for (AnnotatedField field : inferred.view().expectedFields()) {
      boolean stored = inferred.keeps(field.getAnnotated());
      if (!(stored
          && field.getDeclaringClass().isRecord()
          && ReflectionHelpers.isScalar(field.getRawType()))) {
        ReflectionHelpers.readerOf(field.getAnnotated())
            .ifPresent(
                read ->
                    watched.add(
                        new Watched(read, new RoundTripCheckTrigger(field.getType(), stored))));
      }
    }
    return watched;
  }

  /**
   * Makes the class's last property writer show each field's value to its {@link
   * RoundTripCheckTrigger}. By then, Jackson has already rejected any list that contains itself, so
   * the trigger cannot loop forever over the elements.
   */
  private static void watch(List<BeanPropertyWriter> writers, List<Watched> fields) {
    for (int i = writers.size() - 1; i >= 0 && !fields.isEmpty(); i--) {
      if (isOrdinary(writers.get(i)) || writers.get(i) instanceof RoundTripTriggeringWriter) {
        RoundTripTriggeringWriter last =
            writers.get(i) instanceof RoundTripTriggeringWriter own
                ? own
                : new RoundTripTriggeringWriter(writers.get(i), writers.get(i).getFullName());
        writers.set(i, last.watching(fields));
        return;
      }
    }
  }

  private static boolean isOrdinary(BeanPropertyWriter writer) {
    return writer.getClass() == BeanPropertyWriter.class;
  }
}

package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.AnnotatedMethod;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import dev.stagebatch.internal.codec.WatchingWriter.Watched;
import dev.stagebatch.internal.shape.ClassFile;
import dev.stagebatch.internal.shape.Repairs;
import dev.stagebatch.internal.shape.Shape;
import dev.stagebatch.internal.shape.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gives a class the special writers that it needs. */
final class PropertyWriters extends BeanSerializerModifier {
  private static final long serialVersionUID = 1;

  @Override
  public List<BeanPropertyWriter> orderProperties(
      SerializationConfig config, BeanDescription type, List<BeanPropertyWriter> writers) {
    Repairs.of(config, type.getType(), true)
        .ifPresent(
            repairs -> {
              writers.replaceAll(writer -> replace(writer, repairs.shape(), repairs));
              watch(writers, watchedFields(repairs));
            });
    return writers;
  }

  private static BeanPropertyWriter replace(
      BeanPropertyWriter writer, Shape shape, Repairs repairs) {
    boolean mayLeadBack =
        isOrdinary(writer)
            && repairs.adds(writer.getMember())
            && !Types.isScalar(writer.getType().getRawClass());
    return mayLeadBack
        ? new AddedFieldWriter(writer, writer.getFullName())
        : pastItsGetter(writer, shape, repairs).orElse(writer);
  }

  private static Optional<BeanPropertyWriter> pastItsGetter(
      BeanPropertyWriter writer, Shape shape, Repairs repairs) {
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
                Types.readerOf(field.getAnnotated())
                    .map(
                        read ->
                            new FieldWriter(writer, writer.getFullName(), field.getType(), read)));
  }

  /** A proxy's getters do not read the fields that it inherits, and those are empty. */
  private static boolean mayShowOtherThan(AnnotatedMethod getter, AnnotatedField field) {
    return (field.getDeclaringClass().isRecord()
            || (getter.getDeclaringClass() == field.getDeclaringClass()
                && Shape.mayRead(getter, field)))
        && ClassFile.bodyOf(getter.getAnnotated())
            .filter(body -> body.onlyReturns(field.getName()))
            .isEmpty();
  }

  private static List<Watched> watchedFields(Repairs repairs) {
    List<Watched> watched = new ArrayList<>();
    for (AnnotatedField field : repairs.shape().fieldsThatMatter()) {
      boolean stored = repairs.keeps(field.getAnnotated());
      if (!(stored && field.getDeclaringClass().isRecord() && Types.isScalar(field.getRawType()))) {
        Types.readerOf(field.getAnnotated())
            .ifPresent(
                read -> watched.add(new Watched(read, new Novelty(field.getType(), stored))));
      }
    }
    return watched;
  }

  /** The last property watches, so that Jackson has by then refused a list that holds itself. */
  private static void watch(List<BeanPropertyWriter> writers, List<Watched> fields) {
    for (int i = writers.size() - 1; i >= 0 && !fields.isEmpty(); i--) {
      if (isOrdinary(writers.get(i)) || writers.get(i) instanceof WatchingWriter) {
        WatchingWriter last =
            writers.get(i) instanceof WatchingWriter own
                ? own
                : new WatchingWriter(writers.get(i), writers.get(i).getFullName());
        writers.set(i, last.watching(fields));
        return;
      }
    }
  }

  private static boolean isOrdinary(BeanPropertyWriter writer) {
    return writer.getClass() == BeanPropertyWriter.class;
  }
}

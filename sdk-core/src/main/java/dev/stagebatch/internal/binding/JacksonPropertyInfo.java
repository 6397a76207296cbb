package dev.stagebatch.internal.binding;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.deser.BeanDeserializerBase;
import com.fasterxml.jackson.databind.deser.DefaultDeserializationContext;
import com.fasterxml.jackson.databind.deser.SettableBeanProperty;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.util.ClassUtil;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.introspection.InferredAnnotations;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import java.io.IOException;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A JSON member that a concrete class writes, with facts about how the class reads it back. */
final class JacksonPropertyInfo {
  final JavaType owner;
  final BeanPropertyWriter writer;
  private final ObjectMapper mapper;
  private @Nullable SettableBeanProperty reader;
  private boolean isReadAsBean;

  /** The instance that the class reads from an empty JSON object, or null if that read fails. */
  private @Nullable Object empty;

  /** Creates the property. A member of an unwrapped object is attributed to that object's class. */
  static JacksonPropertyInfo of(SerializedMembers holder, BeanPropertyWriter writer) {
    if (writer.getMember() != null) {
      Class<?> declaring = writer.getMember().getDeclaringClass();
      if (!holder.type.isTypeOrSubTypeOf(declaring)) {
        SerializedMembers unwrapped =
            new SerializedMembers(holder.mapper, holder.mapper.constructType(declaring));
        for (BeanPropertyWriter own : unwrapped.writers()) {
          if (writer.getMember().equals(own.getMember())) {
            return new JacksonPropertyInfo(unwrapped, own);
          }
        }
      }
    }
    return new JacksonPropertyInfo(holder, writer);
  }

  private JacksonPropertyInfo(SerializedMembers holder, BeanPropertyWriter writer) {
    this.mapper = holder.mapper;
    this.owner = holder.type;
    this.writer = writer;
    // The class's own deserializer is used because readValue would demand a subtype name.
    try (JsonParser parser = mapper.createParser("{}")) {
      DefaultDeserializationContext context =
          ((DefaultDeserializationContext) mapper.getDeserializationContext())
              .createInstance(
                  mapper.getDeserializationConfig(), parser, mapper.getInjectableValues());
      JsonDeserializer<?> whole = context.findContextualValueDeserializer(owner, null);
      if ((whole.getDelegatee() == null ? whole : whole.getDelegatee())
          instanceof BeanDeserializerBase bean) {
        isReadAsBean =
            bean.getValueInstantiator().canInstantiate()
                && !bean.getValueInstantiator().canCreateUsingDelegate();
        reader = bean.findProperty(writer.getName());
      }
      parser.nextToken();
      empty = whole.deserialize(parser, context);
    } catch (IOException | RuntimeException refusesAnEmptyObject) {
      empty = null;
    }
  }

  /** Returns the property's aliases, except empty or dotted ones, which a path cannot express. */
  List<String> aliases() {
    return reader == null
        ? List.of()
        : reader.findAliases(mapper.getDeserializationConfig()).stream()
            .map(PropertyName::getSimpleName)
            .filter(alias -> !alias.isEmpty() && !alias.contains("."))
            .toList();
  }

  /** Returns whether a record component and its getter differ in type, so either may be stored. */
  boolean hasGetterOfAnotherType() {
    return owner.isRecordType()
        && reader != null
        && Stream.of(reader, writer)
                .map(BeanProperty::getType)
                .map(type -> MethodType.methodType(type.getRawClass()).wrap().returnType())
                .filter(ReflectionHelpers::isScalar)
                .distinct()
                .count()
            > 1;
  }

  /** Returns whether the property has a getter, but no field, setter or creator parameter. */
  boolean isComputed() {
    return isReadAsBean
        && reader == null
        && mapper.getSerializationConfig().introspect(owner).findProperties().stream()
            .filter(property -> property.getName().equals(writer.getName()))
            .anyMatch(
                property ->
                    ReflectionHelpers.instanceFields(owner.getRawClass()).stream()
                        .noneMatch(field -> field.getName().equals(property.getInternalName())));
  }

  /** Returns the class's other stored fields that no constructor or setter takes. */
  List<String> siblingsThatMayBeDerived() {
    return InferredAnnotations.of(mapper.getSerializationConfig(), owner, true).stream()
        .flatMap(inferred -> inferred.mayBeDerived(writer.getMember()).stream())
        .toList();
  }

  /** Returns the property's value as JSON when the member is absent, or empty if that is null. */
  Optional<String> defaultValue() {
    Class<?> declared = writer.getType().getRawClass();
    try {
      Object value =
          empty != null
              ? writer.get(empty)
              : declared.isPrimitive() ? ClassUtil.defaultValue(declared) : null;
      return value == null
          ? Optional.empty()
          : Optional.of(SerializedMembers.write(mapper, writer, value));
    } catch (Exception getterNeedsOtherMembers) {
      return Optional.empty();
    }
  }

  /** Returns whether the class omits the member from the JSON while it has its default value. */
  boolean leavesOutItsDefault() {
    if (empty == null) {
      SerializationConfig config = mapper.getSerializationConfig();
      JsonInclude.Value inclusion =
          JsonInclude.Value.mergeAll(
              config.getDefaultPropertyInclusion(owner.getRawClass()),
              config.introspect(owner).findPropertyInclusion(null),
              writer.findPropertyInclusion(config, owner.getRawClass()));
      return inclusion.getValueInclusion() == JsonInclude.Include.NON_DEFAULT;
    }
    try (TokenBuffer written = new TokenBuffer(mapper, false)) {
      writer.serializeAsField(empty, written, mapper.getSerializerProviderInstance());
      return written.firstToken() == null;
    } catch (Exception getterNeedsOtherMembers) {
      return false;
    }
  }
}

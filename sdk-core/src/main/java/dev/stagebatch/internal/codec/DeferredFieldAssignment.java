package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.deser.BeanDeserializer;
import com.fasterxml.jackson.databind.deser.BeanDeserializerBuilder;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.SettableBeanProperty;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.util.NameTransformer;
import dev.stagebatch.internal.introspection.InferredAnnotations;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Waits until a class's setters have run before assigning the fields that plain Jackson ignores.
 * Otherwise a {@code setLines} that adds to a stored {@code total} would count each line twice.
 *
 * <p>Each such field is also assigned when the parser reaches it, because a setter may read it.
 * Collections are assigned only at the end, because a setter could add elements that would then
 * stay.
 */
@SuppressWarnings("serial") // Serializing a mapper does not serialize its deserializers.
final class DeferredFieldAssignment extends BeanDeserializerModifier {
  /** The deferred assignments for the innermost object that this thread is reading. */
  private static final ThreadLocal<@Nullable List<Assignment>> PENDING = new ThreadLocal<>();

  private record Assignment(SettableBeanProperty field, Object bean, @Nullable Object value) {}

  @Override
  public BeanDeserializerBuilder updateBuilder(
      DeserializationConfig config, BeanDescription type, BeanDeserializerBuilder builder) {
    Set<AnnotatedField> fields = fieldsToAssignLast(config, type);
    List<SettableBeanProperty> properties = new ArrayList<>();
    builder.getProperties().forEachRemaining(properties::add);
    for (SettableBeanProperty property : properties) {
      if (builder.getBuildMethod() == null
          && property.getMember() instanceof AnnotatedField field
          && fields.contains(field)) {
        builder.addOrReplaceProperty(new AssignedLast(property), true);
      }
    }
    return builder;
  }

  @Override
  public JsonDeserializer<?> modifyDeserializer(
      DeserializationConfig config, BeanDescription type, JsonDeserializer<?> standard) {
    return standard instanceof BeanDeserializer && !fieldsToAssignLast(config, type).isEmpty()
        ? new AfterSetters(standard)
        : standard;
  }

  /** Returns the fields to assign last. In a class without setters, no field needs this. */
  private static Set<AnnotatedField> fieldsToAssignLast(
      DeserializationConfig config, BeanDescription type) {
    return type.findAnySetterAccessor() != null
            || type.findProperties().stream().anyMatch(BeanPropertyDefinition::hasSetter)
        ? InferredAnnotations.of(config, type.getType(), false)
            .map(InferredAnnotations::assignedFields)
            .orElse(Set.of())
        : Set.of();
  }

  private static final class AssignedLast extends SettableBeanProperty.Delegating {
    AssignedLast(SettableBeanProperty field) {
      super(field);
    }

    @Override
    protected SettableBeanProperty withDelegate(SettableBeanProperty field) {
      return new AssignedLast(field);
    }

    @Override
    public void deserializeAndSet(JsonParser parser, DeserializationContext context, Object bean)
        throws IOException {
      set(bean, deserialize(parser, context));
    }

    @Override
    public void set(Object bean, @Nullable Object value) throws IOException {
      List<Assignment> pending = PENDING.get();
      if (pending == null || !getType().isContainerType()) {
        delegate.set(bean, value);
      }
      if (pending != null) {
        pending.add(new Assignment(delegate, bean, value));
      }
    }
  }

  private static final class AfterSetters extends DelegatingDeserializer {
    AfterSetters(JsonDeserializer<?> standard) {
      super(standard);
    }

    @Override
    protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> standard) {
      return new AfterSetters(standard);
    }

    @Override
    public JsonDeserializer<Object> unwrappingDeserializer(NameTransformer names) {
      return new AfterSetters(_delegatee.unwrappingDeserializer(names));
    }

    @Override
    public Object deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      List<Assignment> outer = PENDING.get();
      List<Assignment> own = new ArrayList<>();
      PENDING.set(own);
      try {
        Object bean = super.deserialize(parser, context);
        for (Assignment each : own) {
          each.field.set(each.bean, each.value);
        }
        return bean;
      } finally {
        PENDING.set(outer);
      }
    }
  }
}

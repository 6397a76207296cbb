package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.deser.BeanDeserializer;
import com.fasterxml.jackson.databind.deser.BeanDeserializerBase;
import com.fasterxml.jackson.databind.deser.BeanDeserializerBuilder;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.SettableBeanProperty;
import com.fasterxml.jackson.databind.deser.ValueInstantiator;
import com.fasterxml.jackson.databind.deser.impl.PropertyValueBuffer;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.util.NameTransformer;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import dev.stagebatch.internal.shape.Repairs;
import dev.stagebatch.internal.shape.Types;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives a field that only the codec maps its stored value, whatever the class's own code does in a
 * read. A setter that sums its lines into a stored total would otherwise count them twice.
 */
@SuppressWarnings("serial") // A mapper leaves its deserializers behind when it is serialized.
final class DirectAssignment extends BeanDeserializerModifier {
  @Override
  public BeanDeserializerBuilder updateBuilder(
      DeserializationConfig config, BeanDescription type, BeanDeserializerBuilder builder) {
    Map<Integer, AnnotatedField> fields = new HashMap<>();
    Repairs.of(config, type.getType(), false).ifPresent(r -> fields.putAll(r.fieldsOfParameters()));
    fields.values().removeIf(f -> !Types.isScalar(f.getRawType()) || !Types.open(f.getAnnotated()));
    if (!fields.isEmpty()) {
      builder.setValueInstantiator(new AfterConstructor(builder.getValueInstantiator(), fields));
    }
    return builder;
  }

  @Override
  public JsonDeserializer<?> modifyDeserializer(
      DeserializationConfig config, BeanDescription type, JsonDeserializer<?> standard) {
    boolean runsCode =
        standard instanceof BeanDeserializer
            && (type.findAnySetterAccessor() != null
                || type.findProperties().stream().anyMatch(BeanPropertyDefinition::hasSetter));
    return (runsCode ? Repairs.of(config, type.getType(), false).stream() : Stream.<Repairs>empty())
        .map(Repairs::assignedFields)
        .filter(fields -> !fields.isEmpty())
        .<JsonDeserializer<?>>map(fields -> new AfterSetters(standard, fields))
        .findAny()
        .orElse(standard);
  }

  /**
   * Takes the assigned fields' members out of an object, has Jackson read the rest, and assigns.
   */
  private static final class AfterSetters extends DelegatingDeserializer {
    private final Set<AnnotatedField> fields;

    AfterSetters(JsonDeserializer<?> standard, Set<AnnotatedField> fields) {
      super(standard);
      this.fields = fields;
    }

    @Override
    protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> standard) {
      return new AfterSetters(standard, fields);
    }

    @Override
    public JsonDeserializer<Object> unwrappingDeserializer(NameTransformer names) {
      return new AfterSetters(_delegatee.unwrappingDeserializer(names), fields);
    }

    @Override
    public Object deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      boolean starts = parser.isExpectedStartObjectToken();
      if (!(starts || parser.hasToken(JsonToken.FIELD_NAME))
          || !(_delegatee instanceof BeanDeserializerBase standard)) {
        return super.deserialize(parser, context);
      }
      Map<SettableBeanProperty, @Nullable Object> last = new LinkedHashMap<>();
      TokenBuffer rest = context.bufferForInputBuffering(parser);
      rest.writeStartObject();
      String name = starts ? parser.nextFieldName() : parser.currentName();
      for (; name != null; name = parser.nextFieldName()) {
        SettableBeanProperty property = standard.findProperty(name);
        if (property != null
            && property.getMember() instanceof AnnotatedField field
            && fields.contains(field)) {
          parser.nextToken();
          try {
            last.put(property, property.deserialize(parser, context));
          } catch (JsonMappingException e) {
            throw JsonMappingException.wrapWithPath(e, handledType(), name);
          }
        } else {
          rest.copyCurrentStructure(parser);
        }
      }
      rest.writeEndObject();
      Object bean = standard.deserialize(rest.asParserOnFirstToken(), context);
      for (Map.Entry<SettableBeanProperty, @Nullable Object> each : last.entrySet()) {
        each.getKey().set(bean, each.getValue());
      }
      return bean;
    }
  }

  /**
   * Calls the constructor that the codec has chosen. One that tidies an argument may, but one that
   * scales or hashes it would do so again at each read. Calling it on its own result tells which.
   */
  private static final class AfterConstructor extends ValueInstantiator.Delegating {
    private final Map<Integer, AnnotatedField> fields;

    AfterConstructor(ValueInstantiator standard, Map<Integer, AnnotatedField> fields) {
      super(standard);
      this.fields = fields;
    }

    @Override
    public Object createFromObjectWith(
        DeserializationContext context, SettableBeanProperty[] all, PropertyValueBuffer buffer)
        throws IOException {
      Object[] stored = buffer.getParameters(all);
      Object bean = createFromObjectWith(context, stored);
      for (Map.Entry<Integer, AnnotatedField> each : fields.entrySet()) {
        int index = each.getKey();
        Object held = each.getValue().getValue(bean);
        if (stored[index] != null
            && !stored[index].equals(held)
            && buffer.hasParameter(all[index])) {
          Object[] again = stored.clone();
          again[index] = held;
          if (!Objects.equals(
              held, each.getValue().getValue(createFromObjectWith(context, again)))) {
            each.getValue().setValue(bean, stored[index]);
          }
        }
      }
      return bean;
    }
  }
}

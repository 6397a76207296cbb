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
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.SettableBeanProperty;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.util.NameTransformer;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import dev.stagebatch.internal.shape.Repairs;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Gives a field that only the codec maps its stored value, whatever the class's own code does in a
 * read. A setter that sums its lines into a stored total would otherwise count them twice.
 */
@SuppressWarnings("serial") // A mapper leaves its deserializers behind when it is serialized.
final class DirectAssignment extends BeanDeserializerModifier {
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
   * Reads an object in its stored order, since a setter may look at an assigned field, and then
   * assigns those fields once more. If that read throws, it is tried without them: a setter that
   * fills an index may refuse an entry that is already there.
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
      TokenBuffer whole = context.bufferForInputBuffering(parser);
      TokenBuffer withoutAssigned = context.bufferForInputBuffering(parser);
      Map<SettableBeanProperty, TokenBuffer> assigned = new LinkedHashMap<>();
      whole.writeStartObject();
      withoutAssigned.writeStartObject();
      String name = starts ? parser.nextFieldName() : parser.currentName();
      for (; name != null; name = parser.nextFieldName()) {
        parser.nextToken();
        TokenBuffer value = context.bufferAsCopyOfValue(parser);
        SettableBeanProperty property = standard.findProperty(name);
        add(name, value, whole);
        if (property != null
            && property.getMember() instanceof AnnotatedField field
            && fields.contains(field)) {
          assigned.put(property, value);
        } else {
          add(name, value, withoutAssigned);
        }
      }
      whole.writeEndObject();
      withoutAssigned.writeEndObject();
      Object bean;
      try {
        bean = standard.deserialize(whole.asParserOnFirstToken(), context);
      } catch (JsonMappingException setterMayRefuseWhatItDerives) {
        bean = standard.deserialize(withoutAssigned.asParserOnFirstToken(), context);
      }
      for (Map.Entry<SettableBeanProperty, TokenBuffer> each : assigned.entrySet()) {
        try {
          each.getKey().deserializeAndSet(each.getValue().asParserOnFirstToken(), context, bean);
        } catch (JsonMappingException e) {
          throw JsonMappingException.wrapWithPath(e, bean, each.getKey().getName());
        }
      }
      return bean;
    }

    private static void add(String name, TokenBuffer value, TokenBuffer object) throws IOException {
      object.writeFieldName(name);
      object.append(value);
    }
  }
}

package dev.stagebatch;

import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;

/**
 * Lets a primitive field that a stored value lacks read as its default. Jackson has one setting for
 * this and for a stored null, which must not turn into 0.
 */
final class AbsentPrimitives extends BeanDeserializerModifier {
  private static final long serialVersionUID = 1;

  @Override
  public JsonDeserializer<?> modifyDeserializer(
      DeserializationConfig config, BeanDescription type, JsonDeserializer<?> deserializer) {
    return type.getType().isPrimitive() ? new DefaultIfAbsent(deserializer) : deserializer;
  }

  private static final class DefaultIfAbsent extends DelegatingDeserializer {
    private static final long serialVersionUID = 1;

    DefaultIfAbsent(JsonDeserializer<?> delegate) {
      super(delegate);
    }

    @Override
    protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> delegate) {
      return new DefaultIfAbsent(delegate);
    }

    @Override
    public Object getAbsentValue(DeserializationContext context) throws JsonMappingException {
      return getEmptyValue(context);
    }
  }
}

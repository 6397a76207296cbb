package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import java.io.IOException;
import java.util.Collection;
import java.util.HashSet;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Writes a field's own value when its getter returns something else, such as {@code amount / 100}.
 * The getter's result is still written whenever it reads back as the field's value.
 */
@SuppressWarnings("serial") // Serializing a mapper does not serialize its serializers.
final class GetterOrFieldWriter extends RoundTripTriggeringWriter {
  private final JavaType declared;
  private final Function<Object, @Nullable Object> field;

  GetterOrFieldWriter(
      BeanPropertyWriter getter,
      PropertyName name,
      JavaType declared,
      Function<Object, @Nullable Object> field) {
    super(getter, name);
    this.declared = declared;
    this.field = field;
  }

  @Override
  protected BeanPropertyWriter _new(PropertyName name) {
    return new GetterOrFieldWriter(this, name, declared, field);
  }

  @Override
  void write(Object bean, boolean named, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    Object shown = get(bean);
    Object held = field.apply(bean);
    if (Objects.deepEquals(shown, held)
        || isCopy(shown, held)
        || readsBackAs(shown, held, out, provider)) {
      super.write(bean, named, out, provider);
    } else if (!named) {
      writeValue(held, out, provider);
    } else if (held != null || !willSuppressNulls()) {
      out.writeFieldName(_name);
      writeValue(held, out, provider);
    }
  }

  /** Returns whether the getter's result looks like a copy of the field's value, though unequal. */
  private static boolean isCopy(@Nullable Object shown, @Nullable Object held) {
    if (shown instanceof Collection<?> copy && held instanceof Collection<?> original) {
      return copy.size() == original.size()
          && (copy.stream().allMatch(GetterOrFieldWriter::hasNoEquals)
              || new HashSet<>(copy).equals(new HashSet<>(original)));
    }
    return shown != null
        && held != null
        && shown.getClass() == held.getClass()
        && hasNoEquals(held);
  }

  private static boolean hasNoEquals(@Nullable Object value) {
    return value != null
        && !value.getClass().isArray()
        && value.hashCode() == System.identityHashCode(value)
        && !(value instanceof Enum);
  }

  private boolean readsBackAs(
      @Nullable Object shown,
      @Nullable Object held,
      JsonGenerator out,
      SerializerProvider provider) {
    if (ReflectionHelpers.areRelated(getType().getRawClass(), declared.getRawClass())) {
      return false;
    }
    try (TokenBuffer buffer = provider.bufferForValueConversion()) {
      provider.defaultSerializeValue(shown, buffer);
      return Objects.deepEquals(out.getCodec().readValue(buffer.asParser(), declared), held);
    } catch (IOException doesNotReadBack) {
      return false;
    }
  }

  private void writeValue(@Nullable Object held, JsonGenerator out, SerializerProvider provider)
      throws IOException {
    if (held == null) {
      provider.defaultSerializeNull(out);
      return;
    }
    JavaType type =
        declared.isPrimitive()
            ? declared
            : provider.constructSpecializedType(declared, held.getClass());
    provider.findTypedValueSerializer(type, false, this).serialize(held, out, provider);
  }
}

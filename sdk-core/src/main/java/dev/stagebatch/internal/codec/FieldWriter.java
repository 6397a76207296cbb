package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes what a field holds where its getter shows something else, such as {@code amount / 100}.
 * Whenever the getter's form reads back as the field, that form is written.
 */
final class FieldWriter extends BeanPropertyWriter {
  private static final long serialVersionUID = 1;

  private final AnnotatedField field;

  FieldWriter(BeanPropertyWriter getter, PropertyName name, AnnotatedField field) {
    super(getter, name);
    this.field = field;
  }

  @Override
  protected BeanPropertyWriter _new(PropertyName name) {
    return new FieldWriter(this, name, field);
  }

  @Override
  public void serializeAsField(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    if (getterWillDo(bean, out, provider)) {
      super.serializeAsField(bean, out, provider);
    } else {
      out.writeFieldName(_name);
      write(field.getValue(bean), out, provider);
    }
  }

  @Override
  public void serializeAsElement(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    if (getterWillDo(bean, out, provider)) {
      super.serializeAsElement(bean, out, provider);
    } else {
      write(field.getValue(bean), out, provider);
    }
  }

  private boolean getterWillDo(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    Object shown = get(bean);
    Object held = field.getValue(bean);
    if (Objects.deepEquals(shown, held)) {
      return true;
    } else if (Types.areRelated(getType().getRawClass(), field.getRawType())) {
      return false;
    }
    try (TokenBuffer buffer = provider.bufferForValueConversion()) {
      provider.defaultSerializeValue(shown, buffer);
      return Objects.deepEquals(out.getCodec().readValue(buffer.asParser(), field.getType()), held);
    } catch (IOException doesNotReadBack) {
      return false;
    }
  }

  private void write(@Nullable Object held, JsonGenerator out, SerializerProvider provider)
      throws IOException {
    if (held == null) {
      provider.defaultSerializeNull(out);
      return;
    }
    JavaType declared = field.getType();
    JavaType type =
        declared.isPrimitive()
            ? declared
            : provider.constructSpecializedType(declared, held.getClass());
    provider.findTypedValueSerializer(type, false, this).serialize(held, out, provider);
  }
}

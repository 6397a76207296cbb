package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** Writes a field that Jackson would omit, unless it points back to an object being written. */
final class BackReferenceSkippingWriter extends RoundTripTriggeringWriter {
  private static final long serialVersionUID = 1;

  BackReferenceSkippingWriter(BeanPropertyWriter field, PropertyName name) {
    super(field, name);
  }

  @Override
  protected BeanPropertyWriter _new(PropertyName name) {
    return new BackReferenceSkippingWriter(this, name);
  }

  @Override
  void write(Object bean, boolean named, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    Object held = get(bean);
    boolean leadsBack =
        held instanceof Collection<?> elements
            ? elements.stream().anyMatch(element -> isBeingWritten(element, out))
            : isBeingWritten(held, out);
    if (!leadsBack) {
      super.write(bean, named, out, provider);
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean isBeingWritten(@Nullable Object value, JsonGenerator out) {
    for (JsonStreamContext at = out.getOutputContext(); at != null; at = at.getParent()) {
      if (value != null && at.getCurrentValue() == value) {
        return true;
      }
    }
    return false;
  }
}

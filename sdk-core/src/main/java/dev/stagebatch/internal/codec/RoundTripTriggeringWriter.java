package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Writes a property, and then asks the {@link RoundTripCheckingMapper} for a round-trip check if
 * any field of the object holds a new kind of value.
 */
@SuppressWarnings("serial") // Serializing a mapper does not serialize its serializers.
class RoundTripTriggeringWriter extends BeanPropertyWriter {
  record Watched(Function<Object, @Nullable Object> field, RoundTripCheckTrigger tracker) {}

  private List<Watched> fields;

  RoundTripTriggeringWriter(BeanPropertyWriter property, PropertyName name) {
    super(property, name);
    fields = property instanceof RoundTripTriggeringWriter original ? original.fields : List.of();
  }

  RoundTripTriggeringWriter watching(List<Watched> watched) {
    fields = watched;
    return this;
  }

  @Override
  protected BeanPropertyWriter _new(PropertyName name) {
    return new RoundTripTriggeringWriter(this, name);
  }

  @Override
  public final void serializeAsField(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    write(bean, true, out, provider);
    watch(bean, provider);
  }

  @Override
  public final void serializeAsElement(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    write(bean, false, out, provider);
    watch(bean, provider);
  }

  /** Writes the property as Jackson does. {@code named} is false if the bean is a JSON array. */
  void write(Object bean, boolean named, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    if (named) {
      super.serializeAsField(bean, out, provider);
    } else {
      super.serializeAsElement(bean, out, provider);
    }
  }

  private void watch(Object bean, SerializerProvider provider) {
    if (provider.getAttribute(RoundTripCheckingMapper.class)
        instanceof RoundTripCheckingMapper<?> mapper) {
      for (Watched each : fields) {
        if (each.tracker.isNew(each.field.apply(bean))) {
          mapper.requestCheck();
        }
      }
    }
  }
}

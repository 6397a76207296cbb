package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import java.lang.reflect.Field;
import java.util.List;

/**
 * Writes a property as ever, and tells the {@link RoundTrip} when a field of its object holds
 * something that has not been tried yet.
 */
@SuppressWarnings("serial") // A mapper leaves its serializers behind when it is serialized.
final class WatchingWriter extends BeanPropertyWriter {
  record Watched(Field field, Novelty novelty) {}

  private volatile List<Watched> unsettled;

  WatchingWriter(BeanPropertyWriter property, PropertyName name, List<Watched> fields) {
    super(property, name);
    unsettled = fields;
  }

  @Override
  protected BeanPropertyWriter _new(PropertyName name) {
    return new WatchingWriter(this, name, unsettled);
  }

  @Override
  public void serializeAsField(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    super.serializeAsField(bean, out, provider);
    watch(bean, provider);
  }

  @Override
  public void serializeAsElement(Object bean, JsonGenerator out, SerializerProvider provider)
      throws Exception {
    super.serializeAsElement(bean, out, provider);
    watch(bean, provider);
  }

  private void watch(Object bean, SerializerProvider provider) {
    List<Watched> fields = unsettled;
    if (!fields.isEmpty() && provider.getAttribute(RoundTrip.class) instanceof RoundTrip<?> trip) {
      for (Watched each : fields) {
        if (each.novelty.isNew(Types.read(each.field, bean))) {
          trip.makeDue();
          unsettled = fields.stream().filter(other -> !other.novelty.isSettled()).toList();
        }
      }
    }
  }
}

package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.jsonFormatVisitors.JsonFormatVisitorWrapper;
import com.fasterxml.jackson.databind.jsonFormatVisitors.JsonObjectFormatVisitor;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.std.BeanSerializerBase;
import com.fasterxml.jackson.databind.util.ClassUtil;
import java.io.IOException;
import java.io.StringWriter;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The JSON members that a mapper writes for a type. A query can refer only to these members. */
public final class SerializedMembers {
  public final ObjectMapper mapper;
  public final JavaType type;
  private final Map<String, BeanProperty> byName = new LinkedHashMap<>();
  private boolean isBean;
  private boolean isExtensible = true;
  private boolean isPolymorphic;

  public SerializedMembers(ObjectMapper mapper, JavaType type) {
    this.mapper = mapper;
    this.type = type;
    SerializerProvider provider = mapper.getSerializerProviderInstance();
    try {
      if (provider.findValueSerializer(type, null) instanceof BeanSerializerBase bean) {
        bean.acceptJsonFormatVisitor(new Collector(provider), type);
        isBean = true;
        isPolymorphic = !type.isConcrete() || provider.findTypeSerializer(type) != null;
        isExtensible =
            provider.getConfig().introspect(type).findAnyGetter() != null || bean.usesObjectId();
      }
    } catch (JsonMappingException cannotBeWritten) {
      isExtensible = true;
    }
  }

  public boolean isBean() {
    return isBean;
  }

  /** Returns whether a value of exactly this class may have members beyond the known ones. */
  public boolean isExtensible() {
    return isExtensible;
  }

  /** Returns whether no value can have the member. A map, JSON tree or subtype may have any. */
  public boolean lacks(String name) {
    return !isExtensible && !isPolymorphic && !byName.containsKey(name);
  }

  public @Nullable BeanPropertyWriter get(String name) {
    return byName.get(name) instanceof BeanPropertyWriter writer ? writer : null;
  }

  public List<BeanPropertyWriter> writers() {
    return byName.keySet().stream().map(this::get).filter(Objects::nonNull).toList();
  }

  /** Returns the member whose name is closest to the given name, within {@code maxEdits} edits. */
  public static Optional<String> nearest(
      String name, List<SerializedMembers> classes, int maxEdits) {
    ToIntFunction<BeanProperty> edits =
        member -> Math.min(distance(name, member.getName()), distance(name, javaName(member)));
    return classes.stream()
        .flatMap(members -> members.byName.values().stream())
        .filter(member -> edits.applyAsInt(member) <= maxEdits)
        .min(Comparator.comparingInt(edits))
        .map(BeanProperty::getName);
  }

  /** Returns the constant as JSON in the member's format, or empty if the member cannot hold it. */
  public Optional<String> encodeAs(String name, Object constant) throws IOException {
    BeanPropertyWriter member = get(name);
    Class<?> declared = member == null ? Void.class : member.getType().getRawClass();
    Class<?> boxed = declared.isPrimitive() ? ClassUtil.wrapperType(declared) : declared;
    Object held = boxed == Long.class && constant instanceof Integer n ? Long.valueOf(n) : constant;
    return member != null && boxed.isInstance(held)
        ? Optional.of(write(mapper, member, held))
        : Optional.empty();
  }

  public static String write(ObjectMapper mapper, BeanPropertyWriter member, Object value)
      throws IOException {
    return write(
        mapper,
        member.hasSerializer()
            ? member.getSerializer()
            : mapper.getSerializerProviderInstance().findValueSerializer(value.getClass(), member),
        value);
  }

  public static String write(ObjectMapper mapper, JsonSerializer<Object> serializer, Object value)
      throws IOException {
    StringWriter json = new StringWriter();
    try (JsonGenerator out = mapper.createGenerator(json)) {
      serializer.serialize(value, out, mapper.getSerializerProviderInstance());
    }
    return json.toString();
  }

  private static String javaName(BeanProperty member) {
    return member.getMember() == null ? member.getName() : member.getMember().getName();
  }

  /** Returns the edit distance between two names, ignoring case, separators and a "get" prefix. */
  private static int distance(String from, String to) {
    String a = letters(from);
    String b = letters(to);
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 0; i < a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 0; j < b.length(); j++) {
        int replaced = diagonal + (a.charAt(i) == b.charAt(j) ? 0 : 1);
        diagonal = row[j + 1];
        row[j + 1] = Math.min(replaced, Math.min(row[j], row[j + 1]) + 1);
      }
    }
    return row[b.length()];
  }

  private static String letters(String name) {
    return name.replaceAll("^get(?=\\p{Lu})|[-_ ]|\\..*", "").toLowerCase(Locale.ROOT);
  }

  /** Collects members as a schema visitor, which also sees the members of unwrapped objects. */
  private final class Collector extends JsonFormatVisitorWrapper.Base {
    Collector(SerializerProvider provider) {
      super(provider);
    }

    @Override
    public JsonObjectFormatVisitor expectObjectFormat(JavaType type) {
      return new JsonObjectFormatVisitor.Base(getProvider()) {
        @Override
        public void property(BeanProperty member) {
          optionalProperty(member);
        }

        @Override
        public void optionalProperty(BeanProperty member) {
          byName.put(member.getName(), member);
        }
      };
    }
  }
}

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
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The members that a mapper writes for a type, which is what a query can name. */
public final class Members {
  final ObjectMapper mapper;
  final JavaType type;
  private final Map<String, BeanProperty> byName = new LinkedHashMap<>();
  private final boolean complete;

  public Members(ObjectMapper mapper, JavaType type) {
    this.mapper = mapper;
    this.type = type;
    this.complete = collect();
  }

  /** Tells whether no value has this member. Maps, trees and subtypes can have any. */
  public boolean lacks(String name) {
    return complete && !byName.containsKey(name);
  }

  @Nullable BeanProperty get(String name) {
    return byName.get(name);
  }

  /** Returns the member that the name most likely stands for. */
  public Optional<String> nearest(String name) {
    return byName.entrySet().stream()
        .min(
            Comparator.comparingInt(
                member ->
                    Math.min(
                        distance(name, member.getKey()),
                        distance(name, inJava(member.getValue())))))
        .map(Map.Entry::getKey);
  }

  /** Returns the constant as the member would write it, if the member can hold it. */
  public Optional<String> encodeAs(String name, Object constant) throws IOException {
    if (!(byName.get(name) instanceof BeanPropertyWriter member)) {
      return Optional.empty();
    }
    Class<?> declared = member.getType().getRawClass();
    Class<?> boxed = declared.isPrimitive() ? ClassUtil.wrapperType(declared) : declared;
    Object held = boxed == Long.class && constant instanceof Integer n ? Long.valueOf(n) : constant;
    if (!boxed.isInstance(held)) {
      return Optional.empty();
    }
    return Optional.of(
        write(
            member.hasSerializer()
                ? member.getSerializer()
                : mapper
                    .getSerializerProviderInstance()
                    .findValueSerializer(held.getClass(), member),
            held));
  }

  String write(JsonSerializer<Object> serializer, Object value) throws IOException {
    StringWriter json = new StringWriter();
    try (JsonGenerator out = mapper.createGenerator(json)) {
      serializer.serialize(value, out, mapper.getSerializerProviderInstance());
    }
    return json.toString();
  }

  /** Returns whether the members found are all that there can be. */
  private boolean collect() {
    SerializerProvider provider = mapper.getSerializerProviderInstance();
    try {
      if (!(provider.findValueSerializer(type, null) instanceof BeanSerializerBase bean)) {
        return false;
      }
      bean.acceptJsonFormatVisitor(new Collector(provider), type);
      return type.isConcrete()
          && provider.findTypeSerializer(type) == null
          && provider.getConfig().introspect(type).findAnyGetter() == null
          && !bean.usesObjectId();
    } catch (JsonMappingException cannotBeWritten) {
      return false;
    }
  }

  private static String inJava(BeanProperty member) {
    return member.getMember() == null ? member.getName() : member.getMember().getName();
  }

  /** Counts the edits from one name to the other, apart from case, separators and "get". */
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

  /** Jackson's schema visitor also sees the members of an unwrapped object. */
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

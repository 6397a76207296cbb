package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.deser.BuilderBasedDeserializer;
import com.fasterxml.jackson.databind.deser.DeserializationProblemHandler;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.introspection.InferredAnnotationIntrospector;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import dev.stagebatch.internal.json.JsonOut;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * Reads stored values. With the default mapper, it warns about an unknown member, which a write
 * would drop, and about a number or boolean that is stored as a string, which a query would miss.
 *
 * <p>Jackson reports such a member, called a suspect here, while it parses. When a suspect is first
 * seen, the value is serialized again. If the new JSON has the suspect too, the class itself writes
 * it that way, and no warning is needed.
 */
final class WarningValueReader<T> extends DeserializationProblemHandler {
  /** The members that this thread's read may warn about, each with text to find it in the JSON. */
  private static final ThreadLocal<Map<Suspect, String>> SUSPECTS = new ThreadLocal<>();

  private record Suspect(Class<?> owner, String member, boolean isUnknown) {}

  private final ObjectMapper mapper;
  private final ObjectReader reader;
  private final ObjectWriter writer;
  private final Map<Suspect, Optional<String>> warnings = new ConcurrentHashMap<>();

  WarningValueReader(ObjectMapper mapper, ObjectReader reader, ObjectWriter writer) {
    this.mapper = mapper;
    this.writer = writer;
    this.reader =
        InferredAnnotationIntrospector.isIn(reader.getConfig())
            ? reader.withHandler(this).withAttribute(WarningValueReader.class, this)
            : reader;
  }

  T read(String json) throws JsonProcessingException {
    T value;
    Map<Suspect, String> suspects;
    try {
      value = reader.readValue(json);
    } finally {
      suspects = SUSPECTS.get();
      if (suspects != null) {
        SUSPECTS.remove();
      }
    }
    if (suspects != null && !CodecWarnings.areReadsSilent()) {
      suspects.forEach((suspect, fragment) -> warnIfNeeded(suspect, fragment, json, value));
    }
    return value;
  }

  /** Notes a possible warning if a number or boolean property is read from a string like "12". */
  static void noteText(DeserializationContext context, BeanProperty property, String text) {
    String word = text.strip();
    if (context.getAttribute(WarningValueReader.class) instanceof WarningValueReader<?> check
        && property.getMember() != null
        && (LosslessReadChecks.isNumeral(word)
            || word.equalsIgnoreCase("true")
            || word.equalsIgnoreCase("false"))) {
      Class<?> owner = property.getMember().getDeclaringClass();
      check.note(new Suspect(owner, property.getName(), false), text);
    }
  }

  @Override
  public boolean handleUnknownProperty(
      DeserializationContext context,
      JsonParser parser,
      JsonDeserializer<?> deserializer,
      Object beanOrClass,
      String name) {
    if (!parser.hasToken(JsonToken.VALUE_NULL)) {
      Class<?> owner = beanOrClass instanceof Class<?> type ? type : beanOrClass.getClass();
      boolean isBuilder =
          deserializer instanceof BuilderBasedDeserializer && owner.getEnclosingClass() != null;
      note(new Suspect(isBuilder ? owner.getEnclosingClass() : owner, name, true), name);
    }
    return false;
  }

  private void note(Suspect suspect, String text) {
    Optional<String> known = warnings.get(suspect);
    if (known == null ? hasRoom() || CodecWarnings.areStrict() : known.isPresent()) {
      if (SUSPECTS.get() == null) {
        SUSPECTS.set(new LinkedHashMap<>());
      }
      SUSPECTS.get().putIfAbsent(suspect, text);
    }
  }

  private boolean hasRoom() {
    return warnings.size() < CodecWarnings.MAX_PER_CLASS;
  }

  private void warnIfNeeded(Suspect suspect, String text, String json, Object value) {
    Optional<String> warning = warnings.get(suspect);
    if (warning == null) {
      String fragment = JsonOut.quoted(text) + (suspect.isUnknown ? ":" : "");
      boolean isFine =
          (suspect.isUnknown && isHarmless(suspect))
              || count(fragment, reserialize(value)) >= Math.max(1, count(fragment, json));
      warning = isFine ? Optional.empty() : Optional.of(warningOf(suspect));
      if (hasRoom()) {
        warnings.put(suspect, warning);
      }
    }
    warning.ifPresent(words -> CodecWarnings.warn(suspect.owner, words));
  }

  /**
   * Returns whether an unknown member needs no warning. A getter may write the member only
   * sometimes, or the member's field may be transient. The class may also ignore the member with an
   * annotation, which Jackson overlooks when it reads through a builder.
   */
  private boolean isHarmless(Suspect suspect) {
    JavaType owner = mapper.constructType(suspect.owner);
    JsonIgnoreProperties ignored = suspect.owner.getAnnotation(JsonIgnoreProperties.class);
    return new SerializedMembers(mapper, owner).get(suspect.member) != null
        || ReflectionHelpers.hasTransientField(suspect.owner, suspect.member)
        || (ignored != null
            && (ignored.ignoreUnknown() || List.of(ignored.value()).contains(suspect.member)));
  }

  private String reserialize(Object value) {
    try {
      return writer.writeValueAsString(value);
    } catch (JsonProcessingException | RuntimeException onlyEverRead) {
      return "";
    }
  }

  private static long count(String fragment, String json) {
    return Pattern.compile(fragment, Pattern.LITERAL).matcher(json).results().count();
  }

  private static String warningOf(Suspect suspect) {
    return (suspect.isUnknown
            ? "A stored value has the member %s, which %s does not know, so a write would drop it. If it was renamed, add @JsonAlias. To keep it, add the field or a @JsonAnySetter. To drop it, name it in @JsonIgnoreProperties on the class."
            : "A stored value holds the member %s of %s as text, so a query for a number or a boolean misses it. Write such values again through the class.")
        .formatted(SafeText.quoted(suspect.member), suspect.owner.getName());
  }
}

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
import dev.stagebatch.internal.introspection.ClassReflection;
import dev.stagebatch.internal.introspection.InferredAnnotationIntrospector;
import dev.stagebatch.internal.json.JsonOut;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * Reads a value, and with the default mapper warns of a member that a write would drop, and of a
 * number or a boolean held as text, which a query would miss.
 *
 * <p>Jackson reports the suspects while it parses. The first time that one is met, the value is
 * written again. If the suspect is in that JSON too, the class writes it that way, and it is fine.
 */
final class WarningValueReader<T> extends DeserializationProblemHandler {
  /** The suspects of the read on this thread, each with a piece of JSON that shows it. */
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
    if (suspects != null) {
      suspects.forEach((suspect, piece) -> judge(suspect, piece, json, value));
    }
    return value;
  }

  /** Is told of each string that is read as a number or a boolean. */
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
    return warnings.size() < CodecWarnings.MOST_FOR_A_CLASS;
  }

  private void judge(Suspect suspect, String text, String json, Object value) {
    Optional<String> warning = warnings.get(suspect);
    if (warning == null) {
      String piece = JsonOut.quoted(text) + (suspect.isUnknown ? ":" : "");
      boolean isFine =
          (suspect.isUnknown && isKnownAfterAll(suspect))
              || count(piece, writtenAgain(value)) >= Math.max(1, count(piece, json));
      warning = isFine ? Optional.empty() : Optional.of(warningOf(suspect));
      if (hasRoom()) {
        warnings.put(suspect, warning);
      }
    }
    warning.ifPresent(words -> CodecWarnings.warn(suspect.owner, words));
  }

  /**
   * A getter need not write its member every time, a transient field is dropped on purpose, and
   * Jackson looks for annotations on a builder alone.
   */
  private boolean isKnownAfterAll(Suspect suspect) {
    JavaType owner = mapper.constructType(suspect.owner);
    JsonIgnoreProperties ignored = suspect.owner.getAnnotation(JsonIgnoreProperties.class);
    return new SerializedMembers(mapper, owner).get(suspect.member) != null
        || ClassReflection.hasTransientField(suspect.owner, suspect.member)
        || (ignored != null
            && (ignored.ignoreUnknown() || List.of(ignored.value()).contains(suspect.member)));
  }

  private String writtenAgain(Object value) {
    try {
      return writer.writeValueAsString(value);
    } catch (JsonProcessingException | RuntimeException onlyEverRead) {
      return "";
    }
  }

  private static long count(String piece, String json) {
    return Pattern.compile(piece, Pattern.LITERAL).matcher(json).results().count();
  }

  private static String warningOf(Suspect suspect) {
    return (suspect.isUnknown
            ? "A stored value has the member %s, which %s does not know, so a write would drop it. If it was renamed, add @JsonAlias. To keep it, add the field or a @JsonAnySetter. To drop it, name it in @JsonIgnoreProperties on the class."
            : "A stored value holds the member %s of %s as text, so a query for a number or a boolean misses it. Write such values again through the class.")
        .formatted(SafeText.quoted(suspect.member), suspect.owner.getName());
  }
}

package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.util.JsonParserDelegate;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.KeyDeserializer;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.deser.std.EnumDeserializer;
import com.fasterxml.jackson.databind.deser.std.StdDelegatingDeserializer;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.type.ArrayType;
import com.fasterxml.jackson.databind.type.ReferenceType;
import com.fasterxml.jackson.databind.util.EnumResolver;
import com.fasterxml.jackson.datatype.jsr310.deser.InstantDeserializer;
import dev.stagebatch.internal.codec.LosslessReadChecks.ReadCheck;
import dev.stagebatch.internal.field.UtcTimeParser;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.Temporal;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Makes Jackson reject a field, element or map key that its Java class cannot hold exactly. */
final class LosslessDeserializers extends BeanDeserializerModifier {
  private static final long serialVersionUID = 1;
  private static final int QUOTED_CHARS = 40;

  @Override
  public JsonDeserializer<?> modifyDeserializer(
      DeserializationConfig config, BeanDescription type, JsonDeserializer<?> standard) {
    if (!isJacksons(standard)) {
      return standard;
    }
    // Jackson's BeanDescription reports Long, Integer and Boolean as their primitive types.
    Class<?> target =
        type.getBeanClass().isPrimitive() ? standard.handledType() : type.getBeanClass();
    if (SqlDateDeserializer.isSqlDate(target)) {
      return new Checked(
          new SqlDateDeserializer(standard),
          target,
          LosslessReadChecks.of(target, config).orElseThrow());
    }
    boolean ownUnit =
        Temporal.class.isAssignableFrom(target)
            && !config.isEnabled(DeserializationFeature.READ_DATE_TIMESTAMPS_AS_NANOSECONDS);
    Optional<ReadCheck> rule = LosslessReadChecks.of(target, config).filter(any -> !ownUnit);
    return rule.isPresent() || target.isPrimitive() || isNumberOrBoolean(target)
        ? new Checked(standard, target, rule.orElse(null))
        : standard;
  }

  @Override
  public JsonDeserializer<?> modifyReferenceDeserializer(
      DeserializationConfig config,
      ReferenceType type,
      BeanDescription description,
      JsonDeserializer<?> standard) {
    return modifyDeserializer(config, description, standard);
  }

  @Override
  public JsonDeserializer<?> modifyArrayDeserializer(
      DeserializationConfig config,
      ArrayType type,
      BeanDescription description,
      JsonDeserializer<?> standard) {
    Class<?> element = type.getContentType().getRawClass();
    return element.isPrimitive() && isJacksons(standard)
        ? new Checked(
            standard, type.getRawClass(), LosslessReadChecks.of(element, config).orElse(null))
        : standard;
  }

  /** Rejects a number or a string of digits, which Jackson would read as an enum's ordinal. */
  @Override
  public JsonDeserializer<?> modifyEnumDeserializer(
      DeserializationConfig config,
      JavaType type,
      BeanDescription description,
      JsonDeserializer<?> standard) {
    AnnotatedMember value = description.findJsonValueAccessor();
    if (!isJacksons(standard)
        || !(standard instanceof EnumDeserializer)
        || (value != null && value.getRawType() != String.class)
        || asksForNumbers(description.findExpectedFormat())) {
      return standard;
    }
    EnumResolver names =
        value == null
            ? EnumResolver.constructFor(config, description.getClassInfo())
            : EnumResolver.constructUsingMethod(config, description.getClassInfo(), value);
    return new Checked(
        standard,
        type.getRawClass(),
        (text, isNumber) ->
            !isNumber && (!LosslessReadChecks.isWhole(text) || names.findEnum(text) != null));
  }

  @Override
  public KeyDeserializer modifyKeyDeserializer(
      DeserializationConfig config, JavaType type, KeyDeserializer standard) {
    ReadCheck rule = LosslessReadChecks.of(type.getRawClass(), config).orElse(null);
    if (rule == null || !isJacksons(standard)) {
      return standard;
    }
    return new KeyDeserializer() {
      @Override
      public Object deserializeKey(String key, DeserializationContext context) throws IOException {
        check(rule, key, false, type.getRawClass(), context);
        return standard.deserializeKey(key, context);
      }
    };
  }

  /**
   * Returns whether the deserializer is Jackson's own. A user's deserializer is never checked, and
   * nor is the one with which Jackson wraps a user's converter.
   */
  private static boolean isJacksons(Object deserializer) {
    String corePackage = JsonParser.class.getPackageName();
    return deserializer.getClass().getName().startsWith(corePackage.replaceFirst("core$", ""))
        && !(deserializer instanceof StdDelegatingDeserializer);
  }

  private static boolean isNumberOrBoolean(Class<?> type) {
    return (type.isPrimitive() && type != char.class)
        || Number.class.isAssignableFrom(type)
        || Set.of(
                Boolean.class,
                AtomicBoolean.class,
                OptionalInt.class,
                OptionalLong.class,
                OptionalDouble.class)
            .contains(type);
  }

  private static boolean asksForNumbers(JsonFormat.Value format) {
    return format.getShape().isNumeric() || format.getShape() == JsonFormat.Shape.ARRAY;
  }

  private static void check(
      ReadCheck rule,
      String text,
      boolean isNumber,
      Class<?> target,
      DeserializationContext context)
      throws JsonMappingException {
    if (!rule.accepts(text.strip(), isNumber)) {
      String start = text.length() > QUOTED_CHARS ? text.substring(0, QUOTED_CHARS) + "..." : text;
      context.reportInputMismatch(
          target,
          "The stored %s does not fit %s as it is. Read it with a class that holds it.",
          isNumber ? start : '"' + start + '"',
          target.getSimpleName());
    }
  }

  @SuppressWarnings("serial") // Serializing a mapper does not serialize its deserializers.
  private static final class Checked extends DelegatingDeserializer {
    private final Class<?> target;
    private final @Nullable ReadCheck rule;

    /** The property being read, if the class writes it as a JSON number or boolean. */
    private @Nullable BeanProperty numberOrBoolean;

    /** Whether this reads an {@link Instant} in Jackson's default format. */
    private boolean isPlainInstant;

    Checked(JsonDeserializer<?> standard, Class<?> target, @Nullable ReadCheck rule) {
      super(standard);
      this.target = target;
      this.rule = rule;
    }

    @Override
    protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> standard) {
      return new Checked(standard, target, rule);
    }

    /** Relaxes or drops {@code rule} for a time or an enum whose property has its own format. */
    @Override
    public JsonDeserializer<?> createContextual(
        DeserializationContext context, BeanProperty property) throws JsonMappingException {
      JsonFormat.Value format = findFormatOverrides(context, property, target);
      if ((target.isEnum() || LosslessReadChecks.isTime(target))
          && (format.hasPattern() || asksForNumbers(format))) {
        JsonDeserializer<?> own =
            context.handleSecondaryContextualization(
                _delegatee, property, context.constructType(target));
        return format.getPattern().matches("(yyyy|uuuu)-MM-dd.*")
            ? new Checked(own, target, LosslessReadChecks.REAL_DAY)
            : own;
      }
      Checked own =
          new Checked(
              context.handleSecondaryContextualization(
                  _delegatee, property, context.constructType(_delegatee.handledType())),
              target,
              rule);
      boolean warnsOfText =
          isNumberOrBoolean(target.isArray() ? target.getComponentType() : target)
              && format.getShape() != JsonFormat.Shape.STRING;
      own.numberOrBoolean = warnsOfText ? property : null;
      own.isPlainInstant = InstantDeserializer.INSTANT.equals(_delegatee);
      return own;
    }

    /**
     * Returns the default value for an absent primitive. Jackson's setting that rejects a stored
     * null for a primitive would otherwise reject an absent member too.
     */
    @Override
    public Object getAbsentValue(DeserializationContext context) throws JsonMappingException {
      return target.isPrimitive() ? getEmptyValue(context) : super.getAbsentValue(context);
    }

    @Override
    public Object deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      if (!target.isArray()) {
        checkToken(parser, context);
        Instant common =
            isPlainInstant && parser.hasToken(JsonToken.VALUE_STRING)
                ? UtcTimeParser.parse(parser.getText())
                : null;
        return common != null ? common : super.deserialize(parser, context);
      }
      // Jackson reads primitive elements directly from the parser, so the parser must check them.
      JsonParser elements =
          new JsonParserDelegate(parser) {
            @Override
            public JsonToken nextToken() throws IOException {
              JsonToken token = super.nextToken();
              checkToken(parser, context);
              return token;
            }
          };
      return super.deserialize(elements, context);
    }

    private void checkToken(JsonParser parser, DeserializationContext context) throws IOException {
      JsonToken token = parser.currentToken();
      if (rule != null && token != null && (token.isNumeric() || token == JsonToken.VALUE_STRING)) {
        check(rule, parser.getText(), token.isNumeric(), target, context);
      }
      if (token == JsonToken.VALUE_STRING && numberOrBoolean != null) {
        WarningValueReader.noteText(context, numberOrBoolean, parser.getText());
      }
    }
  }
}

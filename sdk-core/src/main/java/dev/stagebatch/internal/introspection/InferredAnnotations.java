package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.PropertyName;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.introspect.AnnotatedMethod;
import com.fasterxml.jackson.databind.introspect.AnnotatedParameter;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.introspect.NopAnnotationIntrospector;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The annotations that one class lacks to come back whole. Only an added field changes its JSON, so
 * what was stored without them is read whole too.
 */
@SuppressWarnings("serial") // It lives for one introspection, and never in a mapper.
public final class InferredAnnotations extends NopAnnotationIntrospector {
  private final JacksonClassView shape;
  private final boolean forWriting;

  /** Fields that Jackson would not write. */
  private final Set<AnnotatedField> added = new HashSet<>();

  /** Fields that Jackson would not read: the added ones, and those that only a getter writes. */
  private final Set<AnnotatedField> assigned = new LinkedHashSet<>();

  /** Every field that comes back, with the name of its property in the class. */
  private final Map<AnnotatedField, String> kept = new HashMap<>();

  /** Getters of what the fields already hold. Jackson would add to a collection that one gives. */
  private final List<AnnotatedMember> derived = new ArrayList<>();

  private final Optional<InferredConstructor> creator;

  public InferredAnnotations(MapperConfig<?> config, JacksonClassView shape, boolean forWriting) {
    this.shape = shape;
    this.forWriting = forWriting;
    List<AnnotatedField> fields = shape.fields();
    for (AnnotatedField field : fields) {
      if (shape.carries(field)) {
        kept.put(field, field.getName());
      } else if (!shape.type().getRawType().isRecord()
          && ClassReflection.open(field.getAnnotated())
          && new DeserializableTypes(config).of(field.getType())) {
        keep(field);
      }
      if (shape.mayBeBehindAProperty(field)) {
        kept.putIfAbsent(field, field.getName());
      }
    }
    for (BeanPropertyDefinition property : shape.written()) {
      if (shape.reader(property.getName()).isEmpty()
          && !kept.containsValue(property.getInternalName())
          && property.getPrimaryType().isContainerType()
          && kept.size() == fields.size()) {
        derived.add(property.getAccessor());
      }
    }
    creator =
        forWriting || shape.hasCreator() ? Optional.empty() : InferredConstructor.of(shape, kept);
  }

  /** Returns the repairs that a mapper with this configuration applies to the class, if any. */
  public static Optional<InferredAnnotations> of(
      MapperConfig<?> config, JavaType type, boolean forWriting) {
    return InferredAnnotationIntrospector.isIn(config)
            && type.isConcrete()
            && !type.isContainerType()
        ? JacksonClassView.of(config, type)
            .filter(shape -> !shape.mapsItself())
            .map(shape -> new InferredAnnotations(config, shape, forWriting))
        : Optional.empty();
  }

  public JacksonClassView shape() {
    return shape;
  }

  public Set<AnnotatedField> assignedFields() {
    return assigned;
  }

  /**
   * Returns the stored fields that no constructor or setter takes, except the changed property's.
   * Those are the assigned ones, and a final number such as Kotlin's {@code val total = a * b}.
   */
  public List<String> mayBeDerived(@Nullable AnnotatedMember changed) {
    return shape.fields().stream()
        .filter(
            field ->
                assigned.contains(field)
                    || (kept.containsKey(field)
                        && ClassReflection.isFinalNumber(field.getAnnotated())))
        .filter(field -> !field.equals(changed) && !shape.isTaken(field))
        .filter(field -> shape.accessorsOf(field).stream().noneMatch(each -> each.equals(changed)))
        .map(AnnotatedField::getName)
        .toList();
  }

  public boolean keeps(Field field) {
    return kept.keySet().stream().anyMatch(each -> each.getAnnotated().equals(field));
  }

  public boolean adds(Annotated member) {
    return member instanceof AnnotatedField field && added.contains(field);
  }

  /** Returns the field that a read puts the property's value into as it is. */
  public Optional<AnnotatedField> targetOf(BeanPropertyDefinition written) {
    BeanPropertyDefinition reader = shape.reader(written.getName()).orElse(written);
    Optional<String> name = Optional.of(reader.getInternalName());
    if (reader.hasConstructorParameter()) {
      boolean canonical =
          shape.type().getRawType().isRecord()
              && InferredConstructor.isCanonical(reader.getConstructorParameter().getOwner());
      name = name.filter(any -> canonical);
    } else if (reader.hasSetter()) {
      name =
          ClassFile.bodyOf(reader.getSetter().getAnnotated()).flatMap(MethodBytecode::onlyAssigned);
    }
    return name.filter(any -> !shape.isCustom(reader.getPrimaryMember()))
        .flatMap(n -> kept.keySet().stream().filter(f -> n.equals(kept.get(f))).findAny());
  }

  private void keep(AnnotatedField field) {
    List<AnnotatedMethod> accessors = shape.accessorsOf(field);
    Optional<BeanPropertyDefinition> getter =
        shape.written().stream()
            .filter(property -> accessors.contains(property.getGetter()))
            .filter(property -> shape.reader(property.getName()).isEmpty())
            .filter(property -> !kept.containsValue(property.getInternalName()))
            .filter(
                property ->
                    ClassReflection.areRelated(property.getRawPrimaryType(), field.getRawType()))
            .findFirst();
    if (getter.isPresent() && !shape.readsByNameOf(field)) {
      kept.put(field, getter.get().getInternalName());
      assigned.add(field);
    } else if (!accessors.isEmpty() && !shape.isArray()) {
      kept.put(field, field.getName());
      added.add(field);
      assigned.add(field);
    }
  }

  @Override
  public @Nullable PropertyName findNameForSerialization(Annotated member) {
    return adds(member) ? PropertyName.USE_DEFAULT : null;
  }

  @Override
  public @Nullable PropertyName findNameForDeserialization(Annotated member) {
    return findNameForSerialization(member);
  }

  @Override
  public @Nullable String findImplicitPropertyName(AnnotatedMember member) {
    if (member instanceof AnnotatedParameter parameter) {
      return creator.flatMap(chosen -> chosen.nameOf(parameter)).orElse(null);
    }
    String name = !forWriting && member instanceof AnnotatedField field ? kept.get(field) : null;
    return member.getName().equals(name) ? null : name;
  }

  @Override
  public boolean hasIgnoreMarker(AnnotatedMember member) {
    return !forWriting && derived.contains(member);
  }

  @Override
  public JsonCreator.@Nullable Mode findCreatorAnnotation(MapperConfig<?> config, Annotated each) {
    return creator.filter(chosen -> chosen.constructor().equals(each)).isPresent()
        ? JsonCreator.Mode.PROPERTIES
        : null;
  }
}

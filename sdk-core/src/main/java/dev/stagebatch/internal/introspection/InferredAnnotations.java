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
 * Supplies the Jackson annotations that one class needs for all its fields to be written and read
 * back. The class's JSON changes only by gaining fields that Jackson would not write, so JSON that
 * was stored without these annotations is still read completely.
 */
@SuppressWarnings("serial") // An instance lasts for one introspection, and no mapper holds it.
public final class InferredAnnotations extends NopAnnotationIntrospector {
  private final JacksonClassView view;
  private final boolean forWriting;

  /** The fields that Jackson would not write, and that these annotations add to the JSON. */
  private final Set<AnnotatedField> added = new HashSet<>();

  /** The fields that Jackson would not read: those in {@link #added}, or with only a getter. */
  private final Set<AnnotatedField> assigned = new LinkedHashSet<>();

  /** Maps each field that is written and read back to the Java name of its property. */
  private final Map<AnnotatedField, String> kept = new HashMap<>();

  /** Getters that compute a collection. Reads ignore them, or Jackson would add to the result. */
  private final List<AnnotatedMember> derived = new ArrayList<>();

  private final Optional<InferredConstructor> creator;

  public InferredAnnotations(MapperConfig<?> config, JacksonClassView view, boolean forWriting) {
    this.view = view;
    this.forWriting = forWriting;
    List<AnnotatedField> fields = view.fields();
    for (AnnotatedField field : fields) {
      if (view.roundTrips(field)) {
        kept.put(field, field.getName());
      } else if (!view.type().getRawType().isRecord()
          && ReflectionHelpers.open(field.getAnnotated())
          && new DeserializableTypes(config).of(field.getType())) {
        keep(field);
      }
      if (view.mayBackAProperty(field)) {
        kept.putIfAbsent(field, field.getName());
      }
    }
    for (BeanPropertyDefinition property : view.written()) {
      if (view.reader(property.getName()).isEmpty()
          && !kept.containsValue(property.getInternalName())
          && property.getPrimaryType().isContainerType()
          && kept.size() == fields.size()) {
        derived.add(property.getAccessor());
      }
    }
    creator =
        forWriting || view.hasCreator() ? Optional.empty() : InferredConstructor.of(view, kept);
  }

  /** Returns the annotations that a mapper with this configuration infers for the class, if any. */
  public static Optional<InferredAnnotations> of(
      MapperConfig<?> config, JavaType type, boolean forWriting) {
    return InferredAnnotationIntrospector.isIn(config)
            && type.isConcrete()
            && !type.isContainerType()
        ? JacksonClassView.of(config, type)
            .filter(view -> !view.hasCustomMapping())
            .map(view -> new InferredAnnotations(config, view, forWriting))
        : Optional.empty();
  }

  public JacksonClassView view() {
    return view;
  }

  public Set<AnnotatedField> assignedFields() {
    return assigned;
  }

  /**
   * Returns the stored fields that may go stale when an increment changes {@code changed}. No
   * constructor or setter takes these fields, so the class may compute them from that property. The
   * candidates are the fields that Jackson would not read, and final numbers such as Kotlin's
   * {@code val total = a * b}.
   */
  public List<String> mayBeDerived(@Nullable AnnotatedMember changed) {
    return view.fields().stream()
        .filter(
            field ->
                assigned.contains(field)
                    || (kept.containsKey(field)
                        && ReflectionHelpers.isFinalNumber(field.getAnnotated())))
        .filter(field -> !field.equals(changed) && !view.isSettable(field))
        .filter(field -> view.accessorsOf(field).stream().noneMatch(each -> each.equals(changed)))
        .map(AnnotatedField::getName)
        .toList();
  }

  public boolean keeps(Field field) {
    return kept.keySet().stream().anyMatch(each -> each.getAnnotated().equals(field));
  }

  public boolean adds(Annotated member) {
    return member instanceof AnnotatedField field && added.contains(field);
  }

  /** Returns the field that receives the property's value unchanged when the class is read. */
  public Optional<AnnotatedField> targetOf(BeanPropertyDefinition written) {
    BeanPropertyDefinition reader = view.reader(written.getName()).orElse(written);
    Optional<String> name = Optional.of(reader.getInternalName());
    if (reader.hasConstructorParameter()) {
      boolean canonical =
          view.type().getRawType().isRecord()
              && InferredConstructor.isCanonical(reader.getConstructorParameter().getOwner());
      name = name.filter(any -> canonical);
    } else if (reader.hasSetter()) {
      name =
          ClassFile.bodyOf(reader.getSetter().getAnnotated()).flatMap(MethodBytecode::onlyAssigned);
    }
    return name.filter(any -> !view.isCustom(reader.getPrimaryMember()))
        .flatMap(n -> kept.keySet().stream().filter(f -> n.equals(kept.get(f))).findAny());
  }

  private void keep(AnnotatedField field) {
    List<AnnotatedMethod> accessors = view.accessorsOf(field);
    Optional<BeanPropertyDefinition> getter =
        view.written().stream()
            .filter(property -> accessors.contains(property.getGetter()))
            .filter(property -> view.reader(property.getName()).isEmpty())
            .filter(property -> !kept.containsValue(property.getInternalName()))
            .filter(
                property ->
                    ReflectionHelpers.areRelated(property.getRawPrimaryType(), field.getRawType()))
            .findFirst();
    if (getter.isPresent() && !view.readsByNameOf(field)) {
      kept.put(field, getter.get().getInternalName());
      assigned.add(field);
    } else if (!accessors.isEmpty() && !view.isArray()) {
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

package dev.stagebatch.spring.data;

import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.data.annotation.Id;
import org.springframework.data.annotation.Version;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.repository.core.EntityInformation;
import org.springframework.util.ConcurrentLruCache;

/** How one entity class maps to resources: its resource type, its id and its version. */
final class EntityType<T> implements EntityInformation<T, Object> {
  private static final String ID = Id.class.getName();
  private static final String VERSION = Version.class.getName();

  final ResourceType<T> resourceType;

  /** The same type for writes. It leaves out the version, which is no part of the stored value. */
  final ResourceType<T> writtenType;

  final IdKind idKind;
  private final Class<T> entityClass;

  /** Empty if only the function of a {@code ResourceType} bean knows the id. */
  private final Optional<EntityProperty> id;

  private final Optional<EntityProperty> version;
  private final Set<Class<?>> checkedClasses = ConcurrentHashMap.newKeySet();

  /** Bounded, because a {@code Sort} may come from the application's own callers. */
  private final ConcurrentLruCache<PropertyUse, QueryableProperty> properties;

  private record PropertyUse(PropertyPath path, boolean ignoresCase) {}

  /** Examines the class, and throws {@link IllegalStateException} if it cannot be an entity. */
  EntityType(Class<T> entityClass, Class<?> idClass, ResourceTypeRegistry types) {
    this.entityClass = entityClass;
    idKind =
        IdKind.of(idClass)
            .orElseThrow(
                () ->
                    unusable(
                        "has an id of %s. Use String, UUID, Long or Integer.".formatted(idClass)));
    EntityPropertyFinder finder = new EntityPropertyFinder(entityClass);
    id = findId(finder);
    version = finder.annotated(VERSION);
    checkProperties(finder);
    resourceType = types.declaredFor(entityClass).orElseGet(() -> defaultType(types));
    id.ifPresent(this::checkIsStored);
    writtenType =
        version
            .map(
                property ->
                    ApiInternals.get()
                        .withoutProperty(
                            resourceType,
                            writtenName(property).orElse(property.name()),
                            property.field()))
            .orElse(resourceType);
    properties =
        new ConcurrentLruCache<>(
            256, use -> new QueryableProperty(this, use.path, use.ignoresCase));
  }

  @Override
  public Class<T> getJavaType() {
    return entityClass;
  }

  @Override
  @SuppressWarnings("unchecked") // Spring Data only inspects the class
  public Class<Object> getIdType() {
    return (Class<Object>) idKind.idClass;
  }

  /** Returns whether the entity lacks an id: its id is null, or 0 in a primitive field. */
  @Override
  public boolean isNew(T entity) {
    if (id.isEmpty()) {
      return false;
    }
    Object value = id.get().valueIn(entity);
    return value == null
        || (id.get().field().getType().isPrimitive() && ((Number) value).longValue() == 0);
  }

  @Override
  public @Nullable Object getId(T entity) {
    return isNew(entity) ? null : idKind.parse(resourceIdOf(entity));
  }

  /** Returns the id in the store, after checking that {@code findById} would look under it. */
  String resourceIdOf(T entity) {
    String resourceId = ApiInternals.get().idOf(resourceType, entity);
    if (id.isPresent() && !resourceId.equals(String.valueOf(id.get().valueIn(entity)))) {
      throw unusable(
          "has the id property '%s', but its ResourceType bean gives another id. Put @Id on the property that the bean uses."
              .formatted(id.get().name()));
    }
    return resourceId;
  }

  /** Without a field to assign, all new entities would be saved under one id, such as 0. */
  void checkNeedsNoNewId(String resourceId) {
    if (id.isEmpty()
        && (resourceId.equals("null") || (idKind.isNumber() && resourceId.equals("0")))) {
      throw unusable(
          "has no id field for save to fill, and its ResourceType bean gives the id %s. Assign another id first."
              .formatted(resourceId));
    }
  }

  <S extends T> S withId(S entity, Object newId) {
    return id.orElseThrow().assign(entity, newId);
  }

  boolean isId(String propertyPath) {
    return id.filter(property -> property.names().contains(propertyPath)).isPresent();
  }

  boolean isVersion(String propertyPath) {
    return version.filter(property -> property.names().contains(propertyPath)).isPresent();
  }

  boolean isVersioned() {
    return version.isPresent();
  }

  /** Returns the entity's version. It is empty if it is null, or if the class has none. */
  Optional<Long> versionOf(T entity) {
    if (!checkedClasses.contains(entity.getClass())) {
      checkFieldsOf(entity.getClass());
    }
    return version.map(property -> (Long) property.valueIn(entity));
  }

  <S extends T> S withVersion(S entity, long newVersion) {
    return version.map(property -> property.assign(entity, newVersion)).orElse(entity);
  }

  QueryableProperty property(PropertyPath path, boolean ignoresCase) {
    return properties.get(new PropertyUse(path, ignoresCase));
  }

  private static Optional<EntityProperty> findId(EntityPropertyFinder finder) {
    Optional<EntityProperty> annotated = finder.annotated(ID);
    Optional<EntityProperty> found = annotated.or(() -> finder.named("id"));
    if (annotated.isEmpty() && found.isPresent()) {
      finder.checkNoMethodHas(ID);
    }
    return found;
  }

  /** A subtype is known only once an entity of it is saved or deleted. */
  private void checkFieldsOf(Class<?> classOrSubtype) {
    EntityPropertyFinder finder = new EntityPropertyFinder(classOrSubtype);
    if (finder.annotated(VERSION).isPresent() && version.isEmpty()) {
      throw unusable(
          "has no @Version, so that of its subtype %s would be ignored. Move it up."
              .formatted(classOrSubtype.getName()));
    } else if (version.isEmpty()) {
      finder.checkNoMethodHas(VERSION);
    }
    id.ifPresent(finder::checkIsAlone);
    version.ifPresent(finder::checkIsAlone);
    checkedClasses.add(classOrSubtype);
  }

  private void checkProperties(EntityPropertyFinder finder) {
    checkFieldsOf(entityClass);
    if (id.isPresent() && id.get().boxedClass() != idKind.idClass) {
      throw unusable(
          "has an id of %s, but its repository declares %s. Make them agree, or put @Id on the right property."
              .formatted(id.get().boxedClass(), idKind.idClass));
    } else if (version.isPresent() && version.get().boxedClass() != Long.class) {
      throw unusable("needs a Long or a long for @Version, because a version may exceed an int.");
    } else if (version.isEmpty() && finder.annotated("jakarta.persistence.Version").isPresent()) {
      throw unusable(
          "has JPA's @Version, which would be ignored. Import %s instead.".formatted(VERSION));
    }
  }

  private void checkIsStored(EntityProperty id) {
    if (writtenName(id).isEmpty()) {
      throw unusable(
          "does not store its id '%s', so it could not be read back. Give it an accessor of the same name, and no @JsonIgnore."
              .formatted(id.name()));
    }
  }

  private Optional<String> writtenName(EntityProperty property) {
    return property.names().stream()
        .filter(name -> ApiInternals.get().writesProperty(resourceType, name))
        .findFirst();
  }

  private ResourceType<T> defaultType(ResourceTypeRegistry types) {
    EntityProperty property =
        id.orElseThrow(
            () ->
                unusable(
                    "has no id. Name a property 'id', put @%s on one, or declare a ResourceType bean for the class."
                        .formatted(ID)));
    return types.defaultFor(entityClass, entity -> String.valueOf(property.valueIn(entity)));
  }

  private IllegalStateException unusable(String reason) {
    return new IllegalStateException("The entity " + entityClass.getName() + " " + reason);
  }
}

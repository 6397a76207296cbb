package dev.stagebatch.spring.data;

import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.StringUtils;

/** Finds an entity class's {@link ResourceType} among the beans, or else makes the default one. */
final class ResourceTypeRegistry {
  private final ConfigurableListableBeanFactory beans;
  private final Map<String, Class<?>> classesByDefaultName = new ConcurrentHashMap<>();

  ResourceTypeRegistry(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  /** Returns the bean for the class. Of several such beans, one must be {@code @Primary}. */
  @SuppressWarnings("unchecked") // valueClassOf has checked the class
  <T> Optional<ResourceType<T>> declaredFor(Class<T> entityClass) {
    List<String> names = beanNames().filter(name -> valueClassOf(name) == entityClass).toList();
    List<String> chosen =
        names.size() > 1 ? names.stream().filter(this::isPrimary).toList() : names;
    if (names.size() > 1 && chosen.size() != 1) {
      throw new IllegalStateException(
          "The beans %s are all resource types of %s. Mark the one for its repository as @Primary."
              .formatted(names, entityClass.getName()));
    }
    return chosen.stream().findFirst().map(name -> (ResourceType<T>) typeNamed(name));
  }

  /** Returns a type named after the class, unless another class is stored under that name. */
  <T> ResourceType<T> defaultFor(Class<T> entityClass, Function<T, String> id) {
    String typeName = StringUtils.uncapitalize(entityClass.getSimpleName());
    if (classesByDefaultName.computeIfAbsent(typeName, name -> entityClass) != entityClass
        || beanNames().anyMatch(name -> typeNamed(name).name().equals(typeName))) {
      throw new IllegalStateException(
          "%s would be stored as the type '%s', but another repository or ResourceType bean has that name. Declare a bean of the type ResourceType<%s>."
              .formatted(entityClass.getName(), typeName, entityClass.getSimpleName()));
    }
    for (String name : beanNames().toList()) {
      Class<?> stored = valueClassOf(name);
      if (stored != null && stored != Object.class && stored.isAssignableFrom(entityClass)) {
        throw new IllegalStateException(
            "The bean %s stores %s, so a repository of its subtype %s would miss those resources and keys. Use a repository of the supertype, or declare a bean for the subtype."
                .formatted(name, stored.getName(), entityClass.getName()));
      }
    }
    return ResourceType.of(typeName, entityClass, id);
  }

  private Stream<String> beanNames() {
    return Stream.of(
        BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
            beans, ResourceType.class, true, false));
  }

  private ResourceType<?> typeNamed(String beanName) {
    return beans.getBean(beanName, ResourceType.class);
  }

  /**
   * Asks the type's codec. A codec of the user's own does not tell, so then the declaration does.
   */
  private @Nullable Class<?> valueClassOf(String beanName) {
    Optional<Class<?>> known = ApiInternals.get().valueClass(typeNamed(beanName));
    return known.isPresent() || !beans.containsBeanDefinition(beanName)
        ? known.orElse(null)
        : beans.getMergedBeanDefinition(beanName).getResolvableType().resolveGeneric(0);
  }

  private boolean isPrimary(String beanName) {
    return beans.containsBeanDefinition(beanName) && beans.getBeanDefinition(beanName).isPrimary();
  }
}

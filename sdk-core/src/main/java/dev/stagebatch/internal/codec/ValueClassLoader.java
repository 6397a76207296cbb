package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectReader;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Loads a class that is named in a stored value. It tries the loaders of the value's type, then the
 * thread's context loader. Jackson tries only the context loader, which a pool thread may lack.
 */
final class ValueClassLoader extends ClassLoader {
  private final List<ClassLoader> loaders;

  private ValueClassLoader(List<ClassLoader> loaders) {
    super(null);
    this.loaders = loaders;
  }

  static ObjectReader installIn(ObjectReader reader, JavaType type) {
    Set<ClassLoader> loaders = new LinkedHashSet<>();
    collect(type, loaders);
    // Jackson falls back on its own loader anyway.
    loaders.remove(ObjectReader.class.getClassLoader());
    if (loaders.isEmpty() || reader.getTypeFactory().getClassLoader() != null) {
      return reader;
    }
    ClassLoader own = new ValueClassLoader(List.copyOf(loaders));
    return reader.with(reader.getConfig().with(reader.getTypeFactory().withClassLoader(own)));
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    ClassNotFoundException missing = new ClassNotFoundException(name);
    Stream<ClassLoader> context = Stream.of(Thread.currentThread().getContextClassLoader());
    for (ClassLoader loader :
        Stream.concat(loaders.stream(), context).filter(Objects::nonNull).toList()) {
      try {
        return Class.forName(name, false, loader);
      } catch (ClassNotFoundException e) {
        missing.addSuppressed(e);
      }
    }
    throw missing;
  }

  private static void collect(JavaType type, Set<ClassLoader> loaders) {
    if (!ReflectionHelpers.isJdkClass(type.getRawClass())) {
      loaders.add(type.getRawClass().getClassLoader());
    }
    type.getBindings().getTypeParameters().forEach(parameter -> collect(parameter, loaders));
  }
}

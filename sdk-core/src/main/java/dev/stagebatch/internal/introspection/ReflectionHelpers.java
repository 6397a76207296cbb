package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.databind.util.ClassUtil;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reflection helpers that inspect Java classes and read their fields. */
public final class ReflectionHelpers {
  private static final Set<Class<?>> SCALARS =
      Set.of(String.class, BigDecimal.class, BigInteger.class, UUID.class, ZoneId.class);

  private ReflectionHelpers() {}

  public static boolean isJdkClass(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }

  /** Returns whether the type is an immutable JDK value that always survives a JSON round trip. */
  public static boolean isScalar(Class<?> type) {
    return ClassUtil.primitiveType(type) != null
        || SCALARS.contains(type)
        || (type.getPackageName().equals("java.time") && Modifier.isFinal(type.getModifiers()));
  }

  public static boolean hasTransientField(Class<?> type, String name) {
    return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
        .flatMap(each -> Stream.of(each.getDeclaredFields()))
        .anyMatch(
            field -> field.getName().equals(name) && Modifier.isTransient(field.getModifiers()));
  }

  static boolean isFinalNumber(Field field) {
    Class<?> boxed = MethodType.methodType(field.getType()).wrap().returnType();
    return Modifier.isFinal(field.getModifiers())
        && Number.class.isAssignableFrom(boxed)
        && isScalar(boxed);
  }

  public static boolean areRelated(Class<?> a, Class<?> b) {
    return a.isAssignableFrom(b) || b.isAssignableFrom(a);
  }

  /** Returns the instance fields, except transient, compiler-generated and JDK-declared ones. */
  public static List<Field> instanceFields(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (Class<?> each = type; each != null && !isJdkClass(each); each = each.getSuperclass()) {
      for (Field field : each.getDeclaredFields()) {
        boolean skipped = (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) != 0;
        if (!skipped && !field.isSynthetic() && !field.getName().contains("$")) {
          fields.add(field);
        }
      }
    }
    return fields;
  }

  /** Makes a member accessible if possible, via Jackson, to which users open their packages. */
  static boolean open(Member member) {
    try {
      ClassUtil.checkAndFixAccess(member, true);
      return true;
    } catch (IllegalArgumentException closed) {
      return false;
    }
  }

  /** Returns a function that reads the field directly, or else through its record accessor. */
  public static Optional<Function<Object, @Nullable Object>> readerOf(Field field) {
    if (open(field)) {
      return Optional.of(owner -> read(field, owner));
    }
    Class<?> type = field.getDeclaringClass();
    return Stream.ofNullable(type.getRecordComponents())
        .flatMap(Arrays::stream)
        .filter(component -> component.getName().equals(field.getName()))
        .map(RecordComponent::getAccessor)
        .filter(ReflectionHelpers::open)
        .findAny()
        .map(accessor -> owner -> read(accessor, owner));
  }

  private static @Nullable Object read(Member member, Object owner) {
    try {
      return member instanceof Field field ? field.get(owner) : ((Method) member).invoke(owner);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}

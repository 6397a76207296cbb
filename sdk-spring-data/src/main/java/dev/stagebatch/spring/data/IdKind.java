package dev.stagebatch.spring.data;

import dev.stagebatch.Ids;
import dev.stagebatch.MyClient;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** The classes that an entity's id may have. The store knows each id by its {@code toString}. */
enum IdKind {
  STRING(String.class),
  UUID(java.util.UUID.class),
  LONG(Long.class),
  INTEGER(Integer.class);

  final Class<?> idClass;

  IdKind(Class<?> idClass) {
    this.idClass = idClass;
  }

  static Optional<IdKind> of(Class<?> idClass) {
    return Stream.of(values()).filter(kind -> kind.idClass == idClass).findAny();
  }

  boolean isNumber() {
    return this == LONG || this == INTEGER;
  }

  Object generate(MyClient client, String sequence) {
    return parse(
        isNumber() ? Long.toString(client.nextNumber(sequence)) : Ids.timeOrdered().toString());
  }

  Object parse(String id) {
    return switch (this) {
      case STRING -> id;
      case UUID -> java.util.UUID.fromString(id);
      case LONG -> Long.valueOf(id);
      case INTEGER -> Integer.valueOf(id);
    };
  }
}

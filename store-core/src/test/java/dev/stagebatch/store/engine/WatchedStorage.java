package dev.stagebatch.store.engine;

import dev.stagebatch.store.memory.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.Writer;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** Memory storage that shows each call to a writer to a hook, which may throw or wait. */
final class WatchedStorage {
  volatile BiConsumer<String, Object[]> beforeCall = (method, arguments) -> {};

  final Storage storage = watched(Storage.class, new MemoryStorage());

  private <T> T watched(Class<T> type, T target) {
    return type.cast(
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              if (type == Writer.class) {
                beforeCall.accept(method.getName(), arguments);
              } else if (method.getName().equals("write")) {
                @SuppressWarnings("unchecked")
                Function<Writer, Object> work = (Function<Writer, Object>) arguments[2];
                arguments[2] =
                    (Function<Writer, Object>) writer -> work.apply(watched(Writer.class, writer));
              }
              try {
                return method.invoke(target, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}

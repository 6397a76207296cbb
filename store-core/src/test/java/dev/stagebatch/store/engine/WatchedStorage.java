package dev.stagebatch.store.engine;

import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.function.BiConsumer;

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
              if (type == StorageWriter.class) {
                beforeCall.accept(method.getName(), arguments);
              } else if (method.getName().equals("write")) {
                Storage.Work<?> work = (Storage.Work<?>) arguments[3];
                arguments[3] =
                    (Storage.Work<Object>)
                        (writer, values) -> work.run(watched(StorageWriter.class, writer), values);
              }
              try {
                return method.invoke(target, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}

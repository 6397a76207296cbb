package dev.stagebatch.internal.client;

import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.Store;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;

/** A store whose batch calls go to a handler. */
final class FakeStore {
  private FakeStore() {}

  static Store of(InvocationHandler handler) {
    return (Store)
        Proxy.newProxyInstance(
            Store.class.getClassLoader(),
            new Class<?>[] {Store.class, BatchService.class},
            (proxy, method, arguments) ->
                method.getName().equals("batches")
                    ? proxy
                    : handler.invoke(proxy, method, arguments));
  }
}

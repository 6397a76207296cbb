package dev.stagebatch.contract;

import dev.stagebatch.internal.protocol.Store;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;

/** Sees each request before it leaves a client, and may replace its arguments. */
interface Tap {
  void before(String method, Object[] arguments);

  default Store around(Store store) {
    return (Store)
        Proxy.newProxyInstance(
            Store.class.getClassLoader(),
            new Class<?>[] {Store.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("prepareAppend")) {
                Runnable append = (Runnable) method.invoke(store, arguments);
                return (Runnable)
                    () -> {
                      before("append", arguments);
                      append.run();
                    };
              }
              before(method.getName(), arguments);
              try {
                return method.invoke(store, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }
}

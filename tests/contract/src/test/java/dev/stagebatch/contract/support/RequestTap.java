package dev.stagebatch.contract.support;

import dev.stagebatch.fixtures.StoreProxy;
import dev.stagebatch.internal.protocol.Store;
import java.lang.reflect.InvocationTargetException;

/** Sees each request before it leaves a client, and may replace its arguments. */
public interface RequestTap {
  void before(String method, Object[] arguments);

  default Store around(Store store) {
    return StoreProxy.of(
        (proxy, method, arguments) -> {
          if (method.getName().equals("prepareAppend")) {
            Runnable append = (Runnable) StoreProxy.forward(store, method, arguments);
            return (Runnable)
                () -> {
                  before("append", arguments);
                  append.run();
                };
          }
          before(method.getName(), arguments);
          try {
            return StoreProxy.forward(store, method, arguments);
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        });
  }
}

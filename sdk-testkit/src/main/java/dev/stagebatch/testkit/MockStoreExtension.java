package dev.stagebatch.testkit;

import dev.stagebatch.MyClient;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * A JUnit extension that supplies {@link MockStore} and {@link MyClient} parameters, with an empty
 * store for each test. The test's constructor and its {@code @BeforeEach} and {@code @AfterEach}
 * methods get the same store, which is closed after them. A {@code @BeforeAll} method gets a
 * separate store, which stays open until the class's tests have finished.
 */
public final class MockStoreExtension
    implements ParameterResolver, AfterEachCallback, AfterAllCallback {
  private static final ExtensionContext.Namespace NAMESPACE =
      ExtensionContext.Namespace.create(MockStoreExtension.class);

  /** Creates the extension. JUnit calls this for {@code @ExtendWith(MockStoreExtension.class)}. */
  public MockStoreExtension() {}

  @Override
  public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
    return ExtensionContextScope.TEST_METHOD;
  }

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    Class<?> type = parameter.getParameter().getType();
    return type == MockStore.class || type == MyClient.class;
  }

  @Override
  public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
    // The key is the context's id, because JUnit's lookup also searches the enclosing contexts.
    MockStore store = context.getStore(NAMESPACE).get(context.getUniqueId(), MockStore.class);
    if (store == null) {
      store = MockStore.start();
      context.getStore(NAMESPACE).put(context.getUniqueId(), store);
    }
    return parameter.getParameter().getType() == MockStore.class ? store : store.client();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    close(context);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    close(context);
  }

  private static void close(ExtensionContext context) {
    MockStore store = context.getStore(NAMESPACE).remove(context.getUniqueId(), MockStore.class);
    if (store != null) {
      store.close();
    }
  }
}

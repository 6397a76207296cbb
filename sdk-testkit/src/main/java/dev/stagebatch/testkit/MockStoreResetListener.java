package dev.stagebatch.testkit;

import org.springframework.test.context.TestContext;
import org.springframework.test.context.support.AbstractTestExecutionListener;

/** Empties the mock before each test that has {@link AutoConfigureMockStore}. */
final class MockStoreResetListener extends AbstractTestExecutionListener {
  /** Runs after a dirty context is replaced, and before the test's transaction begins, at 4,000. */
  @Override
  public int getOrder() {
    return 3_900;
  }

  @Override
  public void beforeTestMethod(TestContext test) {
    if (MockStoreContextCustomizer.isRequestedBy(test.getTestClass())) {
      test.getApplicationContext()
          .getBean(MockStoreContextCustomizer.BEAN_NAME, MockStore.class)
          .reset();
    }
  }
}

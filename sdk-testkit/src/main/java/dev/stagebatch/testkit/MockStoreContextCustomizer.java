package dev.stagebatch.testkit;

import dev.stagebatch.MyClient;
import dev.stagebatch.http.MyClientProvider;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.MergedContextConfiguration;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Gives the context of an {@link AutoConfigureMockStore} test its mock, and keeps the application
 * away from its real store. This is an enum so that tests with the annotation can share a context.
 */
enum MockStoreContextCustomizer implements ContextCustomizer {
  INSTANCE;

  /** sdk-spring uses no embedded store while a bean has this name. */
  static final String BEAN_NAME = "stagebatchMockStore";

  @Override
  public void customizeContext(
      ConfigurableApplicationContext context, MergedContextConfiguration configuration) {
    MockStore mock = MockStore.start();
    ConfigurableListableBeanFactory beans = context.getBeanFactory();
    beans.registerSingleton(BEAN_NAME, mock);
    // Spring closes beans in the reverse order, so the mock outlasts all that use it.
    ((DefaultSingletonBeanRegistry) beans).registerDisposableBean(BEAN_NAME, mock::close);
    beans.addBeanPostProcessor(new ClientRedirector(mock));
    context.addBeanFactoryPostProcessor(
        allBeans -> {
          // This runs late, so that it also overrides what other test annotations have set.
          Map<String, Object> properties =
              Map.of("stagebatch.url", mock.url(), "stagebatch.database", "");
          context
              .getEnvironment()
              .getPropertySources()
              .addFirst(new MapPropertySource(BEAN_NAME, properties));
          leaveEmbeddedStoresClosed(allBeans);
        });
  }

  /** An {@code EmbeddedStore} bean would open the real database, although no client uses it. */
  private static void leaveEmbeddedStoresClosed(ConfigurableListableBeanFactory beans) {
    for (String name : beans.getBeanDefinitionNames()) {
      Class<?> type = beans.getType(name, false);
      if (type != null && type.getName().equals("dev.stagebatch.embedded.EmbeddedStore")) {
        beans.getBeanDefinition(name).setLazyInit(true);
      }
    }
  }

  /** Points the application's own provider beans at the mock, and refuses a client that is not. */
  private record ClientRedirector(MockStore mock) implements BeanPostProcessor {
    /** Repositories use a manager's client, which need not be a bean. */
    private static final String MANAGER = "dev.stagebatch.spring.StagebatchTransactionManager";

    /** Finds the store's name in the text of a provider, or of a client that is no test double. */
    private static final Pattern ADDRESS = Pattern.compile("MyClient\\w*\\[.*?([\\w.-]*)]");

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
      Object connection = bean.getClass().getName().equals(MANAGER) ? clientOf(bean) : bean;
      if (!(connection instanceof MyClientProvider || connection instanceof MyClient)) {
        return bean;
      }
      Matcher address = ADDRESS.matcher(connection.toString());
      if (!address.matches() || address.group().contains(mock.url() + "/")) {
        return bean;
      } else if (bean instanceof MyClientProvider) {
        return MyClientProvider.at(mock.url()).store(address.group(1));
      }
      throw new IllegalStateException(
          "@AutoConfigureMockStore cannot point the bean '%s' at the mock, so the test would use the real store. Create that client from a MyClientProvider bean, or from the property stagebatch.url."
              .formatted(name));
    }

    private static @Nullable Object clientOf(Object manager) {
      return ReflectionUtils.invokeMethod(
          ClassUtils.getMethod(manager.getClass(), "client"), manager);
    }
  }

  /** Spring's test framework finds this class through {@code spring.factories}. */
  static final class Factory implements ContextCustomizerFactory {
    @Override
    public @Nullable ContextCustomizer createContextCustomizer(
        Class<?> testClass, List<ContextConfigurationAttributes> attributes) {
      return isRequestedBy(testClass) ? INSTANCE : null;
    }
  }

  static boolean isRequestedBy(Class<?> testClass) {
    return TestContextAnnotationUtils.hasAnnotation(testClass, AutoConfigureMockStore.class);
  }
}

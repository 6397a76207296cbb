package dev.stagebatch.spring;

import dev.stagebatch.MyClient;
import dev.stagebatch.http.MyClientProvider;
import java.util.ArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.TransactionManager;

/** Declares the client and a {@link StagebatchTransactionManager}, unless the latter exists. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(StagebatchTransactionManager.class)
@EnableConfigurationProperties(StagebatchProperties.class)
@ImportRuntimeHints(SpringTransactionProperties.BindingHints.class)
final class ClientConfiguration {
  private static final String MANAGER = "stagebatchTransactionManager";
  private static final String CLIENT = "stagebatchClient";

  @Bean
  @ConditionalOnMissingBean({MyClientProvider.class, ClientFactory.class})
  MyClientProvider stagebatchClientProvider(
      StagebatchProperties properties, ObjectProvider<MyClientProviderCustomizer> customizers) {
    MyClientProvider provider = properties.provider();
    for (MyClientProviderCustomizer customizer : customizers.orderedStream().toList()) {
      provider = customizer.customize(provider);
    }
    return provider;
  }

  @Bean
  @ConditionalOnMissingBean
  ClientFactory stagebatchHttpClientFactory(MyClientProvider provider) {
    return provider::createClient;
  }

  @Bean(name = MANAGER, defaultCandidate = false)
  @ConditionalOnBean(TransactionManager.class)
  StagebatchTransactionManager managerChosenByName(ClientFactory clients, Environment environment) {
    return manager(clients, environment);
  }

  @Bean(MANAGER)
  @ConditionalOnMissingBean(TransactionManager.class)
  StagebatchTransactionManager defaultManager(ClientFactory clients, Environment environment) {
    return manager(clients, environment);
  }

  @Bean(CLIENT)
  MyClient client(
      @Qualifier(MANAGER) StagebatchTransactionManager manager, ListableBeanFactory beans) {
    // Fail on another MyClient bean. If it silently replaced this bean, each write in a
    // @Transactional method would commit separately.
    for (String name : beans.getBeanNamesForType(MyClient.class, true, false)) {
      if (!name.equals(CLIENT)) {
        manager.client().close();
        throw new IllegalStateException(
            "The MyClient bean '"
                + name
                + "' would take no part in @Transactional methods. Declare a MyClientProvider bean instead, or declare a StagebatchTransactionManager bean and return its client().");
      }
    }
    return manager.client();
  }

  /** Adds the listeners once all beans exist, because a listener may itself need the client. */
  @Bean
  SmartInitializingSingleton stagebatchTransactionListeners(
      @Qualifier(MANAGER) StagebatchTransactionManager manager,
      ObjectProvider<TransactionExecutionListener> listeners) {
    return () ->
        manager.setTransactionExecutionListeners(
            Stream.concat(
                    manager.getTransactionExecutionListeners().stream(), listeners.orderedStream())
                .distinct()
                .collect(Collectors.toCollection(ArrayList::new)));
  }

  private static StagebatchTransactionManager manager(
      ClientFactory clients, Environment environment) {
    SpringTransactionProperties defaults = SpringTransactionProperties.of(environment);
    StagebatchTransactionManager manager = new StagebatchTransactionManager(clients.create());
    defaults.applyTo(manager);
    return manager;
  }
}

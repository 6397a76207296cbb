package dev.stagebatch.spring.data;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.spring.StagebatchTransactionManager;
import dev.stagebatch.testkit.MockStore;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AfterEach;
import org.springframework.beans.factory.support.BeanDefinitionBuilder;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.transaction.support.TransactionTemplate;

/** Gives each test a mock store, and makes repositories on it in a context without Boot. */
abstract class RepositoryFixture {
  final MockStore store = MockStore.start();
  final AtomicInteger requests = new AtomicInteger();
  final StagebatchTransactionManager manager =
      new StagebatchTransactionManager(
          MyClientProvider.at(store.url())
              .httpClient(
                  new OkHttpClient.Builder()
                      .addInterceptor(
                          chain -> {
                            requests.incrementAndGet();
                            return chain.proceed(chain.request());
                          })
                      .build())
              .createClient());
  final MyClient client = manager.client();
  final TransactionTemplate transaction = new TransactionTemplate(manager);
  private final List<GenericApplicationContext> contexts = new ArrayList<>();

  /** Starts a context that has the repository, and each of the types as a bean. */
  <R> R repository(Class<R> repository, ResourceType<?>... types) {
    return start(List.of(repository), List.of(), types).getBean(repository);
  }

  GenericApplicationContext start(
      List<Class<?>> repositories, List<Class<?>> configurations, ResourceType<?>... types) {
    GenericApplicationContext context = new AnnotationConfigApplicationContext();
    contexts.add(context);
    context.registerBean("manager", StagebatchTransactionManager.class, () -> manager);
    context.registerBean(ResourceTypeRegistry.class);
    for (ResourceType<?> type : types) {
      context.registerBean(type.name(), ResourceType.class, () -> type);
    }
    for (Class<?> repository : repositories) {
      context.registerBeanDefinition(
          repository.getName(),
          BeanDefinitionBuilder.rootBeanDefinition(StagebatchRepositoryFactoryBean.class)
              .addConstructorArgValue(repository)
              .addConstructorArgValue("")
              .getBeanDefinition());
    }
    configurations.forEach(configuration -> context.registerBean(configuration));
    context.refresh();
    return context;
  }

  /** Stores JSON as an older class, or another program, may have written it. */
  void storeJson(String type, String json) {
    client.write(
        untyped(type), JsonCodec.of(JsonCodec.defaultMapper(), JsonNode.class).decode(json));
  }

  String storedJson(String type, Object id) {
    return client.find(untyped(type), id.toString()).orElseThrow().toString();
  }

  int requestsOf(Runnable calls) {
    int before = requests.get();
    calls.run();
    return requests.get() - before;
  }

  @AfterEach
  void closeEverything() {
    contexts.forEach(GenericApplicationContext::close);
    client.close();
    store.close();
  }

  private static ResourceType<JsonNode> untyped(String type) {
    return ResourceType.of(type, JsonNode.class, value -> value.get("id").asText());
  }
}

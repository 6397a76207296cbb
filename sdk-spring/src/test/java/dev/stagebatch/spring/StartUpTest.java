package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.annotation.Transactional;
import reactor.core.publisher.Mono;

/** What the auto-configuration connects, and warns of, while the application starts. */
@ExtendWith(OutputCaptureExtension.class)
class StartUpTest {
  static class ReactiveMethods {
    @Transactional
    public Mono<String> returnsAMono() {
      return Mono.empty();
    }

    @Transactional("stagebatchTransactionManager")
    public Flow.Publisher<String> publishes() {
      return subscriber -> {};
    }

    public Mono<String> isNotTransactional() {
      return Mono.empty();
    }

    @Transactional
    public CompletableFuture<String> blocks() {
      return CompletableFuture.completedFuture("");
    }
  }

  @Test
  void warnsOfEachReactiveTransactionalMethod(CapturedOutput log) {
    Application.alone()
        .withBean(ReactiveMethods.class)
        .run(context -> assertThat(context).hasNotFailed());

    assertThat(log)
        .contains("ReactiveMethods.returnsAMono", "ReactiveMethods.publishes", "Dispatchers.IO")
        .doesNotContain("isNotTransactional", "blocks");
  }

  @Test
  void saysNothingOfAnotherManagersMethods(CapturedOutput log, @TempDir Path directory) {
    Application.besideJdbc(directory.resolve("app.db"))
        .withBean(ReactiveMethods.class)
        .run(context -> assertThat(context).hasNotFailed());

    assertThat(log).contains("ReactiveMethods.publishes").doesNotContain("returnsAMono");
  }

  /** It needs the client, so the manager cannot take it as a constructor's argument. */
  static class CountingListener implements TransactionExecutionListener {
    final List<Long> countsAfterCommit = new ArrayList<>();
    private final MyClient client;

    CountingListener(MyClient client) {
      this.client = client;
    }

    @Override
    public void afterCommit(TransactionExecution transaction, Throwable failure) {
      countsAfterCommit.add(client.count(Query.of(COUNTER)));
    }
  }

  @Test
  void aListenerBeanHearsOurManager() {
    Application.alone()
        .withBean(CountingListener.class)
        .run(
            context -> {
              MyClient client = context.getBean(MyClient.class);
              context
                  .getBean(Methods.class)
                  .required(() -> client.write(COUNTER, new Counter("a", 1)));

              assertThat(context.getBean(CountingListener.class).countsAfterCommit)
                  .containsExactly(1L);
            });
  }

  @Test
  void aNativeImageGetsHintsToBindTheTransactionProperties() {
    RuntimeHints hints = new RuntimeHints();
    for (Class<? extends RuntimeHintsRegistrar> registrar :
        ClientConfiguration.class.getAnnotation(ImportRuntimeHints.class).value()) {
      BeanUtils.instantiateClass(registrar).registerHints(hints, getClass().getClassLoader());
    }

    assertThat(hints.reflection().getTypeHint(SpringTransactionProperties.class).constructors())
        .hasSize(1);
  }
}

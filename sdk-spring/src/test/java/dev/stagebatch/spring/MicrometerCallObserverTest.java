package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import brave.Tracing;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.propagation.TraceContext;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;
import java.util.ArrayList;
import java.util.List;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@Tag(TestServer.NEEDS_HTTP)
class MicrometerCallObserverTest {
  private static final Counter SECRET = new Counter("secret", 1);

  private final ObservationRegistry registry = ObservationRegistry.create();
  private final List<MutableSpan> spans = new ArrayList<>();
  private final Tracing tracing =
      Tracing.newBuilder()
          .addSpanHandler(
              new SpanHandler() {
                @Override
                public boolean end(TraceContext context, MutableSpan span, Cause cause) {
                  return spans.add(span);
                }
              })
          .build();

  @BeforeEach
  void trace() {
    BraveTracer tracer =
        new BraveTracer(
            tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext()));
    registry
        .observationConfig()
        .observationHandler(
            new ObservationHandler.FirstMatchingCompositeObservationHandler(
                new PropagatingSenderTracingObservationHandler<>(
                    tracer, new BravePropagator(tracing)),
                new DefaultTracingObservationHandler(tracer)));
  }

  @AfterEach
  void stopTracing() {
    tracing.close();
  }

  @Test
  @SuppressWarnings("deprecation") // Boot 3's Micrometer has only that constructor
  void eachCallIsTimedUnderItsOperationAndOutcomeWithNoId() {
    SimpleMeterRegistry meters = new SimpleMeterRegistry();
    registry.observationConfig().observationHandler(new DefaultMeterObservationHandler(meters));
    try (MockStore store = MockStore.start()) {
      observed(store)
          .run(
              context -> {
                MyClient client = context.getBean(MyClient.class);
                store.failNext(Fault.CONFLICT);
                client.runInTransaction(tx -> tx.write(COUNTER, SECRET));
                assertThatThrownBy(() -> client.create(COUNTER, SECRET))
                    .isInstanceOf(BatchRejectedException.class);
                context.getBean(Methods.class).required(() -> client.find(COUNTER, "secret"));
                client.count(Query.of(COUNTER));
                client.apply(BatchRequest.builder().id("secret").build());
                assertThatThrownBy(
                        () ->
                            client.apply(
                                BatchRequest.builder().id("secret").write(COUNTER, SECRET).build()))
                    .hasMessageContaining("secret");
              });
    }

    assertThat(meters.get("stagebatch.client.calls").tag("store", "shop").timers())
        .map(
            timer ->
                timer.getId().getTag("operation")
                    + " "
                    + timer.getId().getTag("outcome")
                    + " "
                    + timer.count())
        .containsExactlyInAnyOrder(
            "commit conflict 1",
            "commit success 2",
            "commit rejected 1",
            "commit BatchStateException 1",
            "read success 1",
            "query success 1");
    assertThat(spans).hasSize(7).noneMatch(span -> (span + " " + span.error()).contains("secret"));
    assertThat(spans.get(6).error()).hasMessage("BatchStateException").hasNoCause();
  }

  @Test
  void everyAttemptCarriesTheTraceThroughACustomizersInterceptor() {
    List<String> sent = new ArrayList<>();
    Interceptor watcher =
        chain -> {
          sent.add(
              chain.request().header("X-B3-TraceId") + " " + chain.request().header("X-B3-SpanId"));
          return chain.proceed(chain.request());
        };
    try (MockStore store = MockStore.start()) {
      store.failNext(Fault.DROP_REPLY);
      observed(store)
          .withBean(Interceptor.class, () -> watcher)
          .withUserConfiguration(Customized.class)
          .run(
              context ->
                  Observation.createNotStarted("request", registry)
                      .observe(() -> context.getBean(MyClient.class).write(COUNTER, SECRET)));
    }

    assertThat(spans).map(MutableSpan::name).containsExactly("stagebatch commit", "request");
    assertThat(spans.get(0).parentId()).isEqualTo(spans.get(1).id());
    assertThat(sent).hasSize(2).containsOnly(spans.get(1).traceId() + " " + spans.get(0).id());
  }

  private ApplicationContextRunner observed(MockStore store) {
    return Application.alone()
        .withPropertyValues("stagebatch.url=" + store.url(), "stagebatch.store=shop")
        .withBean(ObservationRegistry.class, () -> registry);
  }

  @Configuration(proxyBeanMethods = false)
  static class Customized {
    // snippet: spring-customizer
    @Bean
    MyClientProviderCustomizer intercepted(Interceptor interceptor) {
      OkHttpClient http = new OkHttpClient.Builder().addInterceptor(interceptor).build();
      return provider -> provider.httpClient(http);
    }
    // end snippet
  }
}

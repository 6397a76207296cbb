package dev.stagebatch.spring;

import dev.stagebatch.BatchState;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.CallObserver;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.transport.Kind;
import io.micrometer.observation.transport.SenderContext;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Records each call to a store as a Micrometer observation, without any ids or values. */
final class MicrometerCallObserver implements CallObserver {
  private final ObservationRegistry registry;

  MicrometerCallObserver(ObservationRegistry registry) {
    this.registry = registry;
  }

  @Override
  public <T> T observe(String store, String operation, Function<Map<String, String>, T> call) {
    Map<String, String> headers = new LinkedHashMap<>();
    Observation observation =
        Observation.createNotStarted("stagebatch.client.calls", () -> contextFor(headers), registry)
            .contextualName("stagebatch " + operation)
            .lowCardinalityKeyValue("store", store)
            .lowCardinalityKeyValue("operation", operation)
            .lowCardinalityKeyValue("outcome", "unknown")
            .start();
    Observation.Scope scope = observation.openScope();
    try (scope) {
      T reply = call.apply(headers);
      observation.lowCardinalityKeyValue("outcome", outcomeOf(reply));
      return reply;
    } catch (RuntimeException e) {
      // Record only the class. A span would export the message, which may name a batch or resource.
      String kind = e.getClass().getSimpleName();
      observation.lowCardinalityKeyValue("outcome", kind).error(new StoreException(kind));
      throw e;
    } finally {
      observation.stop();
    }
  }

  private static SenderContext<Map<String, String>> contextFor(Map<String, String> headers) {
    SenderContext<Map<String, String>> context =
        new SenderContext<>((carrier, name, value) -> headers.put(name, value), Kind.CLIENT);
    context.setCarrier(headers);
    context.setRemoteServiceName("stagebatch");
    return context;
  }

  private static String outcomeOf(Object reply) {
    Object status = reply instanceof Optional<?> maybe ? maybe.orElse(null) : reply;
    if (status instanceof Status batch && batch.state() == BatchState.REJECTED) {
      return batch.outcome() instanceof Outcome.Conflicted ? "conflict" : "rejected";
    }
    return "success";
  }
}

package dev.stagebatch.server.jetty;

import dev.stagebatch.server.access.Hosts;
import dev.stagebatch.server.access.Tokens;
import dev.stagebatch.server.admission.Admission;
import dev.stagebatch.server.metrics.Metrics;
import dev.stagebatch.store.routes.Routes;
import dev.stagebatch.store.storage.Health;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What answering a request takes.
 *
 * @param failingStores counts the stores whose background work is failing
 * @param tokens null if the server asks for none
 */
public record Services(
    Routes routes,
    Supplier<Health> health,
    IntSupplier failingStores,
    Hosts hosts,
    @Nullable Tokens tokens,
    Admission admission,
    Metrics metrics) {}

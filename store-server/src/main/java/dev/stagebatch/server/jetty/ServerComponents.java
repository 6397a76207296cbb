package dev.stagebatch.server.jetty;

import dev.stagebatch.server.access.AllowedHosts;
import dev.stagebatch.server.access.TokenAuthenticator;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.metrics.ServerMetrics;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.storage.StorageHealth;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The collaborators that the HTTP layer needs to answer requests.
 *
 * @param failingStores counts the stores whose background work is failing
 * @param tokens null if the server requires no tokens
 */
public record ServerComponents(
    RequestDispatcher routes,
    Supplier<StorageHealth> health,
    IntSupplier failingStores,
    AllowedHosts hosts,
    @Nullable TokenAuthenticator tokens,
    AdmissionController admission,
    ServerMetrics metrics) {}

package dev.stagebatch.contract.support;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.Versioned;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.Parameter;

/** Gives each test an empty store of its own, and two clients that share nothing but that store. */
@ExtendWith(Servers.Resolver.class)
@Timeout(value = 5, unit = TimeUnit.MINUTES)
public abstract class Contract {
  public static final boolean LONG = Boolean.getBoolean("stagebatch.long");
  public static final Query<Item> ALL = Query.of(ITEM);
  private static final AtomicInteger STORES = new AtomicInteger();
  private static final Duration CONFLICT_TIMEOUT = Duration.ofSeconds(30);

  @Parameter public Deployment deployment;

  /** Has a fixed length, so that a test can add to it without naming another test's store. */
  public final String storeName = "store-%05d".formatted(STORES.incrementAndGet());

  public MyClient client;
  public MyClient other;

  private final List<MyClient> opened = new CopyOnWriteArrayList<>();
  private Servers servers;

  @BeforeEach
  void connectClients(Servers shared) {
    servers = shared;
    client = connect(storeName);
    other = connect(storeName);
  }

  @AfterEach
  void closeClients() {
    opened.forEach(MyClient::close);
  }

  public String url() {
    assumeFalse(deployment.isEmbedded(), "It is about HTTP.");
    return servers.url(
        deployment.backend, deployment == Deployment.TWO_NODES ? opened.size() % 2 : 0);
  }

  public MyClientProvider provider() {
    return MyClientProvider.at(url()).store(storeName);
  }

  public MyClient connect(String store) {
    MyClient plain = open(store);
    return deployment.requestSize.equals(RequestSizeLimit.DEFAULT)
        ? plain
        : over(storeOf(plain), deployment.requestSize);
  }

  public MyClient connect(RequestSizeLimit requestSize) {
    return over(storeOf(open(storeName)), requestSize);
  }

  public MyClient tapped(RequestTap tap) {
    return over(tap.around(storeOf(open(storeName))), deployment.requestSize);
  }

  public MyClient withConflictTimeout(Duration timeout) {
    return deployment.isEmbedded()
        ? new StoreClient(storeOf(open(storeName)), RequestSizeLimit.DEFAULT, timeout, () -> {})
        : open(provider().conflictTimeout(timeout));
  }

  /** Returns a client with the default request size, whatever the deployment's is. */
  public MyClient open(String store) {
    return closeLater(
        deployment.isEmbedded()
            ? servers.embedded(deployment.backend).client(store)
            : provider().store(store).createClient());
  }

  public MyClient open(MyClientProvider provider) {
    return closeLater(provider.createClient());
  }

  private MyClient closeLater(MyClient created) {
    opened.add(created);
    return created;
  }

  /** Leaves a slow test to the long run on all other deployments. */
  public void inTheShortRunOnlyOn(Deployment... some) {
    assumeTrue(LONG || List.of(some).contains(deployment), "It needs -Dstagebatch.long.");
  }

  public static Store storeOf(MyClient client) {
    return ((StoreClient) client).store();
  }

  private static MyClient over(Store store, RequestSizeLimit requestSize) {
    return new StoreClient(store, requestSize, CONFLICT_TIMEOUT, () -> {});
  }

  public static BatchRequest.Builder batch(Item... writes) {
    return BatchRequest.builder().writeAll(ITEM, List.of(writes));
  }

  public BatchExecutionResult execute(BatchRequest.Builder batch) {
    return client.executeBatchRequest(batch.build());
  }

  /** Writes the items as one batch through the other client, and returns the new version. */
  public long put(Item... items) {
    return other.executeBatchRequest(batch(items).build()).version();
  }

  public BatchRejectedException rejection(BatchRequest.Builder batch) {
    assertThatThrownBy(() -> client.dryRun(batch.build()))
        .isInstanceOf(BatchRejectedException.class);
    return catchThrowableOfType(BatchRejectedException.class, () -> execute(batch));
  }

  public List<Item> stored() {
    return other.query(ALL).toList();
  }

  public long storeVersion() {
    return other.dryRun(batch().build()).version();
  }

  public long versionOf(String id) {
    return other.findVersioned(ITEM, id).map(Versioned::version).orElse(0L);
  }

  public static void awaitIndexes(MyClient of) {
    await()
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofMinutes(2))
        .until(() -> storeOf(of).admin().indexes().stream().allMatch(IndexStatus::ready));
  }

  public static Item get(Reads from, String id) {
    return from.find(ITEM, id).orElseThrow();
  }

  public static List<String> ids(Reads from, Query<Item> query) {
    return from.query(query).map(Item::id).toList();
  }

  /** Returns items whose ids sort as their numbers do. */
  public static Item[] numbered(int count, String... refs) {
    return IntStream.range(0, count)
        .mapToObj(i -> item("n%05d".formatted(i), i, refs))
        .toArray(Item[]::new);
  }

  /** Returns an action that does nothing after its first run, to disturb only a first attempt. */
  public static Runnable once(Runnable action) {
    AtomicBoolean done = new AtomicBoolean();
    return () -> {
      if (!done.getAndSet(true)) {
        action.run();
      }
    };
  }
}

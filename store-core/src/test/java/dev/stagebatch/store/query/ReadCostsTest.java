package dev.stagebatch.store.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MappedRange;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What queries and their guards cost, in entries that the storage gives out. */
class ReadCostsTest {
  private static final int SIZE = 30_000;
  private static final Field<Long> N = Field.of("n", Long.class);
  private static final Field<Long> PARITY = Field.of("parity", Long.class);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final Field<Long> LOOSE = Field.of("loose", Long.class);
  private static final ResourceType<String> OWNER =
      ResourceType.of("owner", String.class, id -> id);
  private static final ResourceType<Thing> THING =
      ResourceType.of("thing", Thing.class, Thing::id)
          .references(OWNER, Thing::owner)
          .unique(N)
          .index(PARITY, N)
          .index(TAGS);
  private static final Query<Thing> ALL = Query.of(THING);
  private static final Query<Thing> EVEN = ALL.where(PARITY.is(0L));

  private static final AtomicLong ENTRIES = new AtomicLong();
  private static final AtomicLong REQUESTS = new AtomicLong();
  private static Engine engine;
  private static MyClient client;

  record Thing(String id, long n, long parity, long loose, List<String> tags, String owner) {
    static Thing of(long n) {
      return new Thing(
          "t" + n * 0x9E3779B97F4A7C15L,
          n,
          n % 2,
          -n,
          List.of("all", "tag" + n / 10),
          n < 10 ? "few" : "many");
    }
  }

  @BeforeAll
  static void fill() {
    engine =
        Engine.start(
            counting(Storage.class, new MemoryStorage()),
            EngineSettings.DEFAULT.with(Threshold.SORT_MEMORY_BYTES, Limits.MIB),
            new StoreListener() {
              @Override
              public void queried(QueryExecutionStats cost) {
                REQUESTS.incrementAndGet();
              }
            });
    engine.drain(); // its own threads would be counted too
    client =
        new StoreClient(
            engine.store("s", Duration.ofMinutes(1)),
            new RequestSizeLimit(2 * SIZE, Integer.MAX_VALUE),
            Duration.ofMinutes(1),
            () -> {});
    client.apply(
        BatchRequest.builder()
            .writeAll(OWNER, List.of("few", "many"))
            .writeAll(THING, LongStream.range(0, SIZE).mapToObj(Thing::of).toList())
            .build());
  }

  @AfterAll
  static void stop() {
    engine.close();
  }

  static Stream<Query<Thing>> served() {
    return Stream.of(
        ALL.where(N.is(777L)),
        ALL.where(N.in(List.of(1L, 20_000L))).orderBy(LOOSE.ascending()),
        ALL.where(N.atLeast(100L).and(N.lessThan(110L))),
        ALL.where(TAGS.in(List.of("tag5", "tag900"))),
        ALL.where(TAGS.is("all")).limit(20),
        ALL.orderBy(N.descending()).limit(20),
        EVEN.where(N.atMost(9000L)).orderBy(N.descending()).skip(10).limit(20),
        ALL.where(PARITY.in(List.of(0L, 1L))).orderBy(N.ascending()).limit(20),
        ALL.referencing(OWNER, "many").where(N.is(777L)));
  }

  @ParameterizedTest
  @MethodSource("served")
  void anIndexedQueryCostsInProportionToItsResultsAlsoInABlockAndInThePast(Query<Thing> query) {
    long version = client.history().version();
    client.write(THING, Thing.of(SIZE + version));

    assertThat(cost(() -> assertThat(client.query(query)).isNotEmpty())).isLessThan(200);
    assertThat(cost(() -> assertThat(client.history().at(version).query(query)).isNotEmpty()))
        .isLessThan(200);
    assertThat(
            cost(
                () ->
                    client.runInTransaction(
                        tx -> tx.write(OWNER, "counted " + tx.query(query).toList().size()))))
        .isLessThan(1500);
  }

  @Test
  void betweenTwoWaysInTheOneWithFewResourcesIsTaken() {
    assertThat(
            cost(
                () ->
                    assertThat(client.query(EVEN.referencing(OWNER, "few").orderBy(N.descending())))
                        .hasSize(5)))
        .isLessThan(100);
    assertThat(
            cost(
                () ->
                    assertThat(client.query(ALL.referencing(OWNER, "many").where(TAGS.is("tag70"))))
                        .hasSize(10)))
        .isLessThan(2100);
    assertThat(cost(() -> assertThat(client.query(EVEN.limit(20))).hasSize(20))).isLessThan(2300);
  }

  @Test
  void aLaterPageCostsWhatTheFirstDoes() {
    Query<Thing> query = EVEN.orderBy(N.descending());
    String cursor = client.page(query.skip(10_000).limit(1)).next().orElseThrow();

    assertThat(
            cost(() -> assertThat(client.page(query.from(cursor).limit(20)).values()).hasSize(20)))
        .isLessThan(60);
  }

  @Test
  void aStreamWithNoIndexIsSortedOnceWhileOthersWriteAlsoInABlock() {
    Consumer<Reads> stream =
        reads ->
            assertThat(
                    reads
                        .query(ALL.orderBy(LOOSE.ascending()))
                        .peek(
                            thing ->
                                Optional.of(thing.n)
                                    .filter(n -> n % 1000 == 0)
                                    .ifPresent(n -> client.write(OWNER, "o" + System.nanoTime())))
                        .map(Thing::loose))
                .hasSizeGreaterThanOrEqualTo(SIZE)
                .isSorted();

    assertThat(cost(() -> stream.accept(client))).isLessThan(3L * SIZE);
    assertThat(cost(() -> client.runInTransaction(stream::accept))).isLessThan(3L * SIZE);
  }

  @Test
  void aPageThatIsCutShortLosesNothingAtTheCut() {
    for (Query<Thing> query :
        List.of(
            ALL, ALL.orderBy(N.descending()), ALL.orderBy(PARITY.ascending(), N.descending()))) {
      List<Thing> all = client.query(query).toList();

      assertThat(client.query(query.skip(25_000).limit(3))).isEqualTo(all.subList(25_000, 25_003));
    }
  }

  @Test
  void theOneGuardOfAStreamCoversItsFirstPageAndEndsWithItsLast() {
    for (long touched : new long[] {2500, 5}) {
      AtomicInteger attempts = new AtomicInteger();
      client.runInTransaction(
          tx -> {
            assertThat(tx.query(ALL.orderBy(N.ascending()).limit(2500))).hasSize(2500);
            if (attempts.incrementAndGet() == 1) {
              client.apply(
                  BatchRequest.builder()
                      .delete(THING, Thing.of(touched).id())
                      .write(THING, Thing.of(touched))
                      .build());
            }
            tx.write(OWNER, "streamed " + touched);
          });

      assertThat(attempts).hasValue(touched < 2500 ? 2 : 1);
    }
  }

  @Test
  void aSortIsKeptForAReadThatHasToQueue() {
    Caller queuing =
        new Caller() {
          private boolean admitted;

          @Override
          public boolean tryAcquire(LargeReadPermitKind room) {
            return admitted;
          }

          @Override
          public void await(LargeReadPermitKind room) {
            admitted = true;
          }
        };
    QuerySpec range = ApiInternals.get().definition(ALL.orderBy(LOOSE.descending())).spec();
    Store store = engine.store("s", Duration.ZERO);
    String next =
        store.reads().query(new QueryRequest(range, Long.MAX_VALUE, ReadConsistency.NONE)).next();
    QueryRequest second =
        new QueryRequest(range.withAfter(next), Long.MAX_VALUE, ReadConsistency.NONE);

    assertThat(cost(() -> engine.store("s", Duration.ZERO, queuing).reads().query(second)))
        .isLessThan(2000);
  }

  @Test
  void aTopOfLargeValuesIsNotScannedForOncePerReply() {
    ResourceType<Thing> large = ResourceType.of("large", Thing.class, Thing::id);
    client.apply(
        BatchRequest.builder()
            .writeAll(
                large,
                LongStream.range(0, 200)
                    .mapToObj(n -> new Thing("l" + n, n, 0, 0, List.of(), "x".repeat(50_000)))
                    .toList())
            .build());

    assertThat(
            cost(
                () ->
                    assertThat(client.query(Query.of(large).orderBy(N.ascending()).limit(200)))
                        .hasSize(200)))
        .isLessThan(2400);
  }

  @Test
  void aLimitedQueryPassesABlocksOwnDeletesInFewRequests() {
    Query<Thing> first = ALL.orderBy(N.ascending());

    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx -> {
                      LongStream.range(0, 500).forEach(n -> tx.delete(THING, Thing.of(n).id()));
                      REQUESTS.set(0);
                      assertThat(tx.query(first.limit(1))).containsExactly(Thing.of(500));
                      assertThat(REQUESTS).hasValueLessThan(12);
                      throw new IllegalStateException("rolled back");
                    }))
        .hasMessage("rolled back");
  }

  @Test
  void theGuardOfALargeRangeIsCheckedAgainstWhatHasChanged() {
    client.runInTransaction(
        tx -> {
          tx.write(OWNER, "has " + tx.count(ALL.where(LOOSE.atMost(0L))));
          client.write(OWNER, "bystander");
          ENTRIES.set(0);
        });

    assertThat(ENTRIES.get()).isLessThan(1000);
  }

  private static long cost(Runnable work) {
    ENTRIES.set(0);
    work.run();
    return ENTRIES.get();
  }

  /** Wraps a storage, and the snapshots and writers that it hands out. */
  @SuppressWarnings("unchecked") // by the methods' names
  private static <T> T counting(Class<T> type, T target) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, args) -> {
              Object last = args == null ? null : args[args.length - 1];
              if (last instanceof MappedRange) { // the default method reads through this proxy
                return InvocationHandler.invokeDefault(proxy, method, args);
              }
              switch (method.getName()) {
                case "read" ->
                    args[0] =
                        (Function<Snapshot, Object>)
                            snapshot ->
                                ((Function<Snapshot, Object>) last)
                                    .apply(counting(Snapshot.class, snapshot));
                case "write" ->
                    args[args.length - 1] =
                        last instanceof Storage.Work<?> work
                            ? (Storage.Work<Object>)
                                (writer, values) ->
                                    work.run(counting(StorageWriter.class, writer), values)
                            : last;
                case "scan" ->
                    args[3] =
                        (Predicate<KeyValue>)
                            entry ->
                                ENTRIES.incrementAndGet() > 0
                                    && ((Predicate<KeyValue>) last).test(entry);
                case "get" -> ENTRIES.addAndGet(last instanceof List<?> keys ? keys.size() : 1);
                default -> {}
              }
              try {
                return method.invoke(target, args);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}

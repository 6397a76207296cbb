package dev.stagebatch.compatibility.recorder;

import static dev.stagebatch.compatibility.recorder.Shop.CUSTOMER;
import static dev.stagebatch.compatibility.recorder.Shop.ORDER;
import static dev.stagebatch.compatibility.recorder.Shop.PERSON;
import static dev.stagebatch.compatibility.recorder.Shop.RAW;
import static dev.stagebatch.compatibility.recorder.Shop.friendless;
import static dev.stagebatch.compatibility.recorder.Shop.order;
import static dev.stagebatch.compatibility.recorder.User.expect;
import static dev.stagebatch.compatibility.recorder.User.expectFailure;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.Query;
import dev.stagebatch.Resources;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreException;
import dev.stagebatch.Violation;
import dev.stagebatch.compatibility.recorder.Shop.Customer;
import dev.stagebatch.compatibility.recorder.Shop.Order;
import dev.stagebatch.compatibility.recorder.Shop.Raw;
import dev.stagebatch.compatibility.recorder.Shop.Status;
import dev.stagebatch.http.MyClientProvider;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Does all that a client can do to an empty server, and fails if an answer is wrong. */
public final class Tour {
  private final User user;
  private final MyClient shop;

  private Tour(User user, MyClient shop) {
    this.user = user;
    this.shop = shop;
  }

  /** Takes the whole tour of the server at this URL. */
  public static void main(String[] arguments) throws Exception {
    User user = new User(arguments[0]);
    small(user);
    large(user);
    if (clientHas("dev.stagebatch.History")) {
      LibraryTour.run(user);
    }
  }

  /** The tour also runs on the jars of earlier releases, which lack the later API. */
  private static boolean clientHas(String className) {
    try {
      Class.forName(className);
      return true;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  /** The steps in the API of 0.1.0 whose data is small enough to check in. */
  static void small(User user) throws Exception {
    try (MyClient shop = user.client("shop")) {
      Tour tour = new Tour(user, shop);
      tour.batches();
      tour.reads();
      tour.blocks();
      tour.staging();
      tour.refusals();
      tour.otherStores();
    }
  }

  private static void large(User user) {
    try (MyClient bulk = user.client("bulk")) {
      expect(bulk.dryRun(Shop.large()).count(Effect.CREATED), 4L);
      expect(bulk.executeBatchRequest(Shop.large()).results().count(), 4L);
      expect(bulk.findAll(RAW, List.of("a", "b")).size(), 2);
      expect(bulk.query(Query.of(RAW).after("a")).count(), 2L);
    }
  }

  private void batches() {
    expect(shop.dryRun(Shop.FOUNDING).count(Effect.CREATED), 13L);
    expect(shop.executeBatchRequest(Shop.FOUNDING).version(), 1L);
    expect(shop.executeBatchRequest(Shop.CHANGES).count(Effect.DELETED), 2L);
    expect(shop.executeBatchRequest(Shop.ODDITIES).version(), 3L);
    expect(shop.executeBatchRequest(Shop.FOUNDING).version(), 1L);
    expect(shop.executeBatchRequest(BatchRequest.builder().id("empty").build()).version(), 3L);
    expectFailure(BatchRejectedException.class, () -> shop.dryRun(Shop.REJECTED));
    expect(
        expectFailure(BatchRejectedException.class, () -> shop.apply(Shop.REJECTED))
            .violations()
            .stream()
            .map(Violation::kind)
            .toList(),
        List.of(Violation.Kind.values()));
    expect(shop.staged("discarded").discard().state(), BatchState.DISCARDED);
    expectFailure(BatchStateException.class, () -> shop.apply(Shop.DISCARDED));
    shop.delete(CUSTOMER, "c-4");
    shop.create(CUSTOMER, new Customer("c-3", "Back again", true));
  }

  private void reads() {
    expect(shop.findVersioned(ORDER, "o-2").orElseThrow().version(), 2L);
    expect(shop.find(ORDER, "o-1"), Optional.of(order("o-1", "c-1", Status.OPEN)));
    expect(shop.find(CUSTOMER, "c-4"), Optional.empty());
    expect(List.copyOf(shop.findAll(PERSON, Shop.ODD_IDS).keySet()), Shop.ODD_IDS);
    expect(shop.query(Query.of(RAW)).map(Raw::json).toList(), Shop.ODD_VALUES);
    Query<Order> orders = Query.of(ORDER);
    expect(ids(shop, orders.referencing(CUSTOMER, "c-2")), List.of("o-2", "o-3"));
    expect(ids(shop, orders.idStartsWith("o-").after("o-1").limit(1)), List.of("o-2"));
    expect(ids(shop, orders.where("status", Status.OPEN)), List.of("o-1"));
    expect(
        ids(shop, orders.where("total", new BigDecimal("19.9")).where("customerId", "c-1")),
        List.of("o-1"));
    expect(shop.query(Query.of(CUSTOMER).where("active", false)).count(), 1L);
  }

  private void blocks() {
    AtomicInteger runs = new AtomicInteger();
    shop.runInTransaction(
        tx -> {
          expect(tx.find(CUSTOMER, "c-1").isPresent(), true);
          tx.find(PERSON, "rival");
          ids(tx, Query.of(ORDER).referencing(CUSTOMER, "c-2").where("status", Status.PAID));
          ids(tx, Query.of(ORDER).idStartsWith("o").after("o-1").limit(1));
          switch (runs.incrementAndGet()) {
            case 1 -> shop.write(PERSON, friendless("rival")); // fails the guard on a key
            case 2 -> shop.write(ORDER, order("phantom", "c-2", Status.PAID)); // and on a range
            case 3 -> {
              shop.delete(PERSON, "rival");
              tx.find(PERSON, "rival-2"); // a read that finds the guards broken
            }
            default -> {
              shop.write(PERSON, friendless("bystander"));
              expect(
                  tx.find(PERSON, "bystander").isPresent(), true); // and one that finds them whole
            }
          }
          tx.write(ORDER, order("block-" + runs, "c-1", Status.OPEN));
        });
    expect(ids(shop, Query.of(ORDER).idStartsWith("block")), List.of("block-4"));
  }

  private void staging() {
    StagedBatch staged = shop.staged("staged");
    expect(staged.status(), Optional.empty());
    staged.append(BatchRequest.builder().write(ORDER, order("s-1", "s", Status.OPEN)).build());
    expectFailure(BatchRejectedException.class, staged::dryRun);
    staged.append(BatchRequest.builder().write(CUSTOMER, new Customer("s", "S", true)).build());
    expect(staged.dryRun().results().count(), 2L);
    staged.submit();
    expect(staged.await().results().count(), 2L);
    expect(staged.discard().state(), BatchState.COMPLETED);
    expectFailure(BatchStateException.class, () -> staged.append(Shop.FIRST_PART));

    StagedBatch rejected = shop.staged("staged-rejected");
    rejected.append(Shop.REJECTED);
    rejected.submit();
    expect(expectFailure(BatchRejectedException.class, rejected::await).violationCount(), 5L);

    StagedBatch abandoned = shop.staged("staged-discarded");
    abandoned.append(Shop.FIRST_PART);
    expect(abandoned.discard().state(), BatchState.DISCARDED);
    expectFailure(BatchStateException.class, abandoned::submit);

    StagedBatch unfinished = shop.staged("unfinished");
    unfinished.append(Shop.FIRST_PART);
    expect(unfinished.append(Shop.FIRST_PART).operationCount(), 5L);
    expect(unfinished.status().orElseThrow().state(), BatchState.NEW);
  }

  private void refusals() {
    expectFailure(
        BatchStateException.class, () -> shop.apply(Shop.CHANGES.toBuilder().id("empty").build()));
    expectFailure(BatchStateException.class, shop.staged("never-begun")::submit);
    expectFailure(
        BatchStateException.class, shop.staged("sb-000000000000-" + "0".repeat(24))::status);
    BatchRequest.Builder tooLarge = BatchRequest.builder();
    IntStream.rangeClosed(0, Servers.MAX_OPERATIONS).forEach(i -> tooLarge.delete(RAW, "n" + i));
    expectFailure(StoreException.class, () -> shop.apply(tooLarge.build()));

    MyClientProvider provider = user.provider("shop");
    try (MyClient stranger = provider.token("unknown").createClient();
        MyClient reader = provider.token(Servers.READER).createClient();
        MyClient astray = new User(user.url() + "/astray").client("shop")) {
      expectFailure(PermissionDeniedException.class, () -> stranger.find(ORDER, "o-1"));
      expectFailure(PermissionDeniedException.class, () -> reader.delete(ORDER, "o-1"));
      expect(reader.find(ORDER, "o-1").isPresent(), true);
      expectFailure(StoreException.class, () -> astray.find(ORDER, "o-1"));
    }
  }

  private void otherStores() throws Exception {
    try (MyClient twin = user.client("Shop.2");
        MyClient emptied = user.client("emptied")) {
      expect(twin.executeBatchRequest(Shop.FOUNDING).version(), 1L);
      emptied.write(PERSON, friendless("gone"));
      emptied.delete(PERSON, "gone");
    }
    Path file = Files.createTempFile("export", ".jsonl");
    try {
      String export = user.command("export", "--store", "Shop.2");
      expect(export.lines().count(), 13L);
      user.command("import", Files.writeString(file, export).toString(), "--store", "imported");
      expect(user.command("export", "--store", "imported"), export);
    } finally {
      Files.delete(file);
    }
  }

  private static List<String> ids(Resources resources, Query<Order> query) {
    return resources.query(query).map(Order::id).toList();
  }
}

package dev.stagebatch.compatibility.recorder;

import static dev.stagebatch.compatibility.recorder.Shop.CUSTOMER;
import static dev.stagebatch.compatibility.recorder.Shop.ORDER;
import static dev.stagebatch.compatibility.recorder.Shop.PERSON;
import static dev.stagebatch.compatibility.recorder.Shop.RAW;
import static dev.stagebatch.compatibility.recorder.User.expect;
import static dev.stagebatch.compatibility.recorder.User.expectFailure;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.compatibility.recorder.Shop.Customer;
import dev.stagebatch.compatibility.recorder.Shop.Person;
import java.io.IOException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Asks a reopened database about all that the {@link Tour}, the {@link LibraryTour} and the {@link
 * Submissions} left in it, and then works on. The release's answers are what every later server
 * must give.
 */
final class Audit {
  private static final List<String> STORES = List.of("shop", "Shop.2", "emptied", "imported");
  private static final Pattern BATCH = Pattern.compile("/v1/stores/([^/]+/batches/[^/?]+)(.*)");

  private final User user;
  private final MyClient shop;

  private Audit(User user, MyClient shop) {
    this.user = user;
    this.shop = shop;
  }

  static void run(User user, List<Exchange> tour) throws Exception {
    try (MyClient shop = user.client("shop")) {
      Audit audit = new Audit(user, shop);
      audit.submittedBatches();
      audit.contents();
      audit.outcomes(tour);
      audit.references();
      audit.deletions();
      audit.unchangedValues();
      audit.unfinishedBatch();
      audit.contents();
    }
    LibraryAudit.run(user);
  }

  private void submittedBatches() {
    expect(shop.staged(Submissions.ID).await().results().count(), 2L);
    try (MyClient twin = user.client("Shop.2")) {
      expectFailure(TransactionConflictException.class, twin.staged(Submissions.ID)::await);
    }
  }

  /** An export has every value and reference. The queries add the versions. */
  private void contents() throws Exception {
    for (String store : STORES) {
      user.command("export", "--store", store);
      try (MyClient client = user.client(store)) {
        for (ResourceType<?> type : List.of(CUSTOMER, ORDER, PERSON, RAW)) {
          client.query(Query.of(type)).forEach(each -> {});
        }
      }
    }
    expect(shop.findAll(PERSON, Shop.ODD_IDS).size(), Shop.ODD_IDS.size());
  }

  /** Sends every commit, part and drop again, and asks for the state and results of each batch. */
  private void outcomes(List<Exchange> tour) throws IOException {
    for (Exchange earlier : tour) {
      Matcher batch = BATCH.matcher(earlier.request().target());
      if (batch.matches() && earlier.request().method().equals("PUT")) {
        earlier.request().sendTo(user.url());
        user.http("GET", batch.group(1), "");
        user.http("GET", batch.group(1) + "/results", "");
      } else if (earlier.request().target().contains("/drops/")) {
        expect(earlier.request().sendTo(user.url()).status(), 200);
      }
    }
  }

  private void references() {
    for (Customer customer : shop.query(Query.of(CUSTOMER)).toList()) {
      shop.query(Query.of(ORDER).referencing(CUSTOMER, customer.id())).forEach(each -> {});
    }
    expectFailure(BatchRejectedException.class, () -> shop.delete(CUSTOMER, "c-2"));
    for (Person person : shop.query(Query.of(PERSON)).toList()) {
      if (shop.query(Query.of(PERSON).referencing(PERSON, person.id())).count() > 0) {
        expectFailure(BatchRejectedException.class, () -> shop.delete(PERSON, person.id()));
      }
    }
    shop.apply(
        BatchRequest.builder().delete(PERSON, "x").delete(PERSON, "y").delete(PERSON, "z").build());
    shop.delete(PERSON, "self");
    shop.delete(CUSTOMER, "c-3"); // its order was deleted, and that link with it
  }

  private void deletions() throws IOException {
    String sinceBeforeItsDeletion =
        "{\"keys\":[{\"type\":\"customer\",\"id\":\"c-4\"}],\"since\":3}";
    expect(user.http("POST", "shop/read", sinceBeforeItsDeletion).body().contains("newer"), true);
    try (MyClient emptied = user.client("emptied")) {
      emptied.create(PERSON, Shop.friendless("gone"));
      expect(emptied.findVersioned(PERSON, "gone").orElseThrow().version(), 3L);
    }
  }

  /** The store tells equal values and references by digests, which it has stored. */
  private void unchangedValues() {
    BatchRequest again = Shop.ODDITIES.toBuilder().id("oddities-again").build();
    expect(
        shop.executeBatchRequest(again).count(Effect.UNCHANGED), (long) again.operations().size());
  }

  private void unfinishedBatch() {
    StagedBatch batch = shop.staged("unfinished");
    BatchRequest missing =
        BatchRequest.builder().write(CUSTOMER, new Customer("late", "Late", true)).build();
    expectFailure(
        BatchStateException.class, () -> batch.append(missing.toBuilder().id("part-1").build()));
    expect(batch.append(missing).operationCount(), 6L);
    batch.submit();
    expect(batch.await().results().count(), 6L);
  }
}

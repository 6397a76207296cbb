package dev.stagebatch.examples.changes;

import static dev.stagebatch.examples.changes.ServiceVersion.AFTER_REWRITE;
import static dev.stagebatch.examples.changes.ServiceVersion.FIRST_DEPLOY;
import static dev.stagebatch.examples.changes.ServiceVersion.ORIGINAL;
import static dev.stagebatch.examples.changes.ServiceVersion.SECOND_DEPLOY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.changes.ServiceVersion.UserView;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The guide's rename on a real server, with two versions of the service writing at each step. */
class RollingRenameTest {
  private static final int THREADS = 4;
  private static final int ROUNDS = Boolean.getBoolean("stagebatch.long") ? 300 : 6;
  private static final String BUSY_USER = "ada";

  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);

  /** The addresses that must each have exactly one user. */
  private final List<String> addresses = new ArrayList<>(List.of("ada@example.com"));

  private long logins;

  @AfterEach
  void stopTheThreads() {
    threads.shutdownNow();
  }

  @Test
  void noDuplicateGetsInAndTheCounterIsExact(@TempDir Path directory) throws Exception {
    Path database = directory.resolve("users.db");
    try (StoreServer server = StoreServer.builder().database(database).port(0).start()) {
      MyClientProvider store = MyClientProvider.at(server.url());
      try (MyClient client = store.createClient()) {
        ORIGINAL.signUp(client, BUSY_USER, addresses.get(0));
      }

      runSideBySide(store, ORIGINAL, FIRST_DEPLOY);
      runSideBySide(store, FIRST_DEPLOY, SECOND_DEPLOY);

      // The rename is complete. The rest is the guide's optional removal of the old names.
      try (MyClient client = store.createClient()) {
        Rewriting.rewrite(client, SECOND_DEPLOY.type());
      }
      runSideBySide(store, SECOND_DEPLOY, AFTER_REWRITE);
    }
    Verification.assertSound(database.toString());
  }

  private void runSideBySide(
      MyClientProvider store, ServiceVersion<?> older, ServiceVersion<?> newer) throws Exception {
    try (MyClient olderClient = store.createClient();
        MyClient newerClient = store.createClient()) {
      // Whoever wins the races, each version also meets an address that the other has stored.
      assertThat(older.signUp(olderClient, "older-" + logins, newAddress())).isTrue();
      assertThat(newer.signUp(newerClient, "newer-" + logins, newAddress())).isTrue();
      for (int round = 0; round < ROUNDS; round++) {
        newAddress();
      }
      List<String> contested = addresses.subList(addresses.size() - ROUNDS - 2, addresses.size());

      List<Callable<Void>> work = new ArrayList<>();
      for (int thread = 0; thread < THREADS; thread += 2) {
        work.add(serve(older, olderClient, "thread-" + thread, contested));
        work.add(serve(newer, newerClient, "thread-" + (thread + 1), contested));
      }
      for (Future<Void> done : threads.invokeAll(work)) {
        done.get();
      }
      logins += (long) THREADS * contested.size();

      assertSeesEveryUserOnce(older, olderClient);
      assertSeesEveryUserOnce(newer, newerClient);
    }
  }

  private String newAddress() {
    addresses.add(addresses.size() + "@example.com");
    return addresses.get(addresses.size() - 1);
  }

  /** Each save moves the counter to this version's name, under the other version's increments. */
  private static Callable<Void> serve(
      ServiceVersion<?> version, MyClient client, String name, List<String> contested) {
    return () -> {
      for (String address : contested) {
        version.signUp(client, name + "-" + address, address);
        version.logIn(client, BUSY_USER);
        version.save(client, BUSY_USER);
      }
      return null;
    };
  }

  private void assertSeesEveryUserOnce(ServiceVersion<?> version, MyClient client) {
    assertThat(version.all(client))
        .contains(new UserView(BUSY_USER, addresses.get(0), logins))
        .extracting(UserView::email)
        .containsExactlyInAnyOrderElementsOf(addresses);
    Query<?> users = Query.of(version.type());
    assertThat(client.count(users.where(version.email().in(addresses))))
        .isEqualTo(addresses.size());
    assertThat(client.count(users.where(version.logins().atLeast(0L)))).isEqualTo(addresses.size());
  }
}

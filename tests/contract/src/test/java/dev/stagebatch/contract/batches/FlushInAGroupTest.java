package dev.stagebatch.contract.batches;

import static dev.stagebatch.fixtures.RewriteRace.CONTENDED_ID;
import static dev.stagebatch.fixtures.RewriteRace.EMAIL;
import static dev.stagebatch.fixtures.RewriteRace.HOME_TEAM;
import static dev.stagebatch.fixtures.RewriteRace.TEAM;
import static dev.stagebatch.fixtures.RewriteRace.USER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.contract.support.ClockedServer;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.fixtures.RewriteRace;
import dev.stagebatch.fixtures.RewriteRace.Member;
import dev.stagebatch.store.keys.Table;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A batch of a few megabytes shares a transaction with a small one that changes the same resource.
 * The edit buffer flushes in the middle of the large batch, which must still see the small one's
 * write. This runs on RocksDB with the default thresholds, where release 0.2.0 read a stale row.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class FlushInAGroupTest {
  private ClockedServer server;
  private MyClient client;

  @BeforeEach
  void start(@TempDir Path directory) {
    server = new ClockedServer(Backend.ROCKSDB, directory);
    client = server.connect();
  }

  @AfterEach
  void stop() {
    if (server != null) {
      client.close();
      server.close();
    }
  }

  @Test
  void rivalsOfALargeRewriteLeaveTrueIndexesLinksAndHistory() {
    int rounds = Contract.LONG ? 10 : 3;
    List<Member> written = RewriteRace.run(client, rounds);
    client.write(USER, new Member(CONTENDED_ID, "last", HOME_TEAM, ""));

    assertThat(client.count(Query.of(USER))).isEqualTo(RewriteRace.USERS);
    assertThat(client.count(Query.of(USER).where(EMAIL.atLeast("")))).isEqualTo(RewriteRace.USERS);
    assertThat(wholeHistory()).hasSize(rounds + written.size() + 2).containsAll(written);

    BatchRequest.Builder reuse = BatchRequest.builder();
    for (Member old : written) {
      reuse.delete(TEAM, old.team());
      reuse.create(USER, new Member("heir-of-" + old.team(), old.email(), HOME_TEAM, ""));
    }
    assertThat(client.executeBatchRequest(reuse.build()).count(Effect.DELETED))
        .as("each old team can be deleted, and each old email is free")
        .isEqualTo(written.size());
    assertThat(server.findings()).isEmpty();
  }

  @ParameterizedTest(name = "an old value of {0} characters")
  @ValueSource(ints = {10, 5000})
  void aLargeBatchThatSetsAValueBackKeepsTheSmallOnesWrite(int size) {
    Member ada = new Member(CONTENDED_ID, "ada", HOME_TEAM, "n".repeat(size));
    Member bob = new Member(CONTENDED_ID, "bob", HOME_TEAM, "");
    client.apply(manyUsers("a").write(TEAM, HOME_TEAM).write(USER, ada).build());

    server.inOneGroup(
        () -> client.write(USER, bob),
        () -> client.apply(manyUsers("b").id("large").write(USER, ada).build()));

    assertThatThrownBy(() -> client.create(USER, new Member("second", "ada", HOME_TEAM, "")))
        .isInstanceOf(BatchRejectedException.class);
    assertThat(wholeHistory()).containsExactly(ada, bob, ada);
    client.apply(client.history().undo("large"));
    assertThat(client.find(USER, CONTENDED_ID)).contains(bob);
    assertThat(server.findings()).isEmpty();

    server.skipMinutes(61);
    server.awaitExpiryThrough(client.history().version());
    server.awaitNoEntriesIn(Table.PAST, Table.LARGE);
    assertThat(server.findings()).isEmpty();
  }

  /** Returns the contended user's values, having checked that each change follows on the last. */
  private List<Member> wholeHistory() {
    List<Change<Member>> changes =
        client
            .history()
            .of(USER, CONTENDED_ID)
            .sorted(Comparator.comparingLong(Change::version))
            .toList();
    for (int i = 1; i < changes.size(); i++) {
      assertThat(changes.get(i).before()).isEqualTo(changes.get(i - 1).after());
    }
    return changes.stream().map(change -> change.after().orElseThrow()).toList();
  }

  /** These fit in one request. With the past rows, their edits overflow the buffer. */
  private static BatchRequest.Builder manyUsers(String letter) {
    BatchRequest.Builder batch = BatchRequest.builder();
    for (int i = 0; i < 800; i++) {
      batch.write(USER, new Member("u" + i, "u" + i, HOME_TEAM, letter.repeat(4000)));
    }
    return batch;
  }
}

package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreException;
import dev.stagebatch.fixtures.DatabaseFiles;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import okhttp3.OkHttpClient;
import okhttp3.Response;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Changes one byte of a stopped database, and then asks it for all that it holds. The place follows
 * from a seed, but the files hold times and random ids, so a seed may hit other content next time.
 */
@Timeout(value = 20, unit = TimeUnit.MINUTES)
class ChangedByteTest {
  private static final int SEEDS = System.getProperty("stagebatch.long") == null ? 2 : 200;
  private static final int ACCOUNTS = 120;

  record Owner(String id) {}

  record Account(String id, String owner, String iban, long cents, String note) {}

  private static final Field<Long> CENTS = Field.of("cents", Long.class);
  private static final ResourceType<Owner> OWNER = ResourceType.of("owner", Owner.class, Owner::id);
  private static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id)
          .references(OWNER, Account::owner)
          .unique(Field.of("iban", String.class))
          .index(CENTS);

  /** The client would repeat a call that has met damage until its time is up. */
  private static final OkHttpClient WITHOUT_RETRIES =
      new OkHttpClient.Builder()
          .addInterceptor(
              chain -> {
                Response reply = chain.proceed(chain.request());
                return reply.code() < 500 ? reply : reply.newBuilder().code(418).build();
              })
          .build();

  private enum Stop {
    CLEANLY,
    BY_A_KILL
  }

  private enum Outcome {
    REFUSED,
    ANSWERED_WITH_AN_ERROR,
    REPORTED_BY_VERIFY,
    ALL_RIGHT
  }

  private record Answers(Set<String> facts, boolean hasErrors) {}

  @TempDir Path live;
  @TempDir Path stopped;
  @TempDir Path damaged;

  @ParameterizedTest
  @CsvSource({"SQLITE, CLEANLY", "SQLITE, BY_A_KILL", "ROCKSDB, CLEANLY", "ROCKSDB, BY_A_KILL"})
  void damageIsNeverSilentAndNoChangedValueIsServed(DatabaseKind kind, Stop stop)
      throws IOException {
    Answers right = fill(kind, stop);
    assertThat(right.hasErrors).isFalse();
    assertThat(right.facts).hasSizeGreaterThan(5 * ACCOUNTS);

    Map<Outcome, Integer> outcomes = new EnumMap<>(Outcome.class);
    for (int seed = 0; seed < SEEDS; seed++) {
      outcomes.merge(tryDamaged(kind.create(damaged), seed, right), 1, Integer::sum);
    }
    System.out.println(kind + ", stopped " + stop + ": " + outcomes);
  }

  private Outcome tryDamaged(String database, int seed, Answers right) throws IOException {
    String change = damage(seed);
    StoreServer server;
    try {
      server = serve(database);
    } catch (IllegalStateException refused) {
      return Outcome.REFUSED;
    }
    Answers answers;
    try (server) {
      answers = askEverything(server);
    }
    assertThat(answers.facts.stream().filter(fact -> !right.facts.contains(fact)))
        .as("served after " + change)
        .isEmpty();
    if (answers.equals(right)) {
      return Outcome.ALL_RIGHT;
    }
    Run verify = Run.withoutServer().run("verify", database);
    assertThat(verify.exitCode()).as("verify after " + change).isIn(1, 3);
    return answers.hasErrors ? Outcome.ANSWERED_WITH_AN_ERROR : Outcome.REPORTED_BY_VERIFY;
  }

  /** Even seeds favour no file, and odd seeds no byte. */
  private String damage(int seed) throws IOException {
    DatabaseFiles.copy(stopped, damaged);
    Random random = new Random(seed * 0x9E3779B97F4A7C15L);
    List<Path> lots = new ArrayList<>();
    for (Path file : DatabaseFiles.named(damaged, ".*")) {
      long size = Files.size(file);
      for (long i = 0; i < (seed % 2 == 0 ? Math.min(size, 1) : (size + 99) / 100); i++) {
        lots.add(file);
      }
    }
    Path file = lots.get(random.nextInt(lots.size()));
    long offset = random.nextLong(Files.size(file));
    int bits = random.nextBoolean() ? 1 << random.nextInt(8) : random.nextInt(1, 256);
    DatabaseFiles.flip(file, offset, bits);
    return "seed %s changed byte %s of %s".formatted(seed, offset, file.getFileName());
  }

  /** The server runs twice, so that some commits are in the main files and some in the log. */
  private Answers fill(DatabaseKind kind, Stop stop) throws IOException {
    try (StoreServer server = serve(kind.create(live));
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      client.write(OWNER, new Owner("ada"));
      client.apply(BatchRequest.builder().id("opening").writeAll(ACCOUNT, accounts(0)).build());
    }
    Answers right;
    try (StoreServer server = serve(kind.create(live));
        MyClient client = MyClientProvider.at(server.url()).createClient();
        MyClient other = MyClientProvider.at(server.url()).store("other").createClient()) {
      accounts(7).subList(0, 20).forEach(account -> client.write(ACCOUNT, account));
      client.delete(ACCOUNT, "a50");
      // Damage to a log's very last commit cannot be told from a power cut, so nobody asks for it.
      other.write(OWNER, new Owner("last"));
      right = askEverything(server);
      DatabaseFiles.copy(live, stopped);
    }
    if (stop == Stop.CLEANLY) {
      DatabaseFiles.copy(live, stopped);
    }
    return right;
  }

  /** One is large enough for a blob file, and one for an entry of its own. */
  private static List<Account> accounts(long cents) {
    Random random = new Random(cents);
    return IntStream.range(0, ACCOUNTS)
        .mapToObj(
            i -> {
              byte[] note = new byte[i == 100 ? 33_000 : i == 1 ? 2500 : 40];
              random.nextBytes(note);
              String text = HexFormat.of().formatHex(note);
              return new Account("a" + i, "ada", "DE" + i, 1000L * i + cents, text);
            })
        .toList();
  }

  private static Answers askEverything(StoreServer server) {
    try (MyClient client =
        MyClientProvider.at(server.url()).httpClient(WITHOUT_RETRIES).createClient()) {
      Query<Account> all = Query.of(ACCOUNT);
      List<String> ids = accounts(0).stream().map(Account::id).toList();
      List<Supplier<Stream<?>>> questions =
          List.of(
              () -> client.findAll(ACCOUNT, ids).entrySet().stream(),
              () -> client.queryVersioned(all),
              () -> client.query(all.where(CENTS.atLeast(0L))),
              () -> client.query(all.referencing(OWNER, "ada")),
              () -> client.history().at(2).query(all),
              () -> client.staged("opening").status().stream().map(status -> status.state()),
              () ->
                  client
                      .history()
                      .after(0)
                      .flatMap(commit -> commit.changes(ACCOUNT))
                      .flatMap(ChangedByteTest::valuesOf));
      Set<String> facts = new HashSet<>();
      boolean hasErrors = false;
      for (int i = 0; i < questions.size(); i++) {
        String question = "question " + i + ": ";
        try {
          questions.get(i).get().forEach(fact -> facts.add(question + fact));
        } catch (StoreException | IllegalArgumentException e) {
          hasErrors = true;
        }
      }
      return new Answers(facts, hasErrors);
    }
  }

  /** Each value is a fact of its own, since a damaged key makes one of them look absent. */
  private static Stream<String> valuesOf(Change<Account> change) {
    return Stream.concat(
        change.before().stream().map(value -> value + " before " + change.version()),
        change.after().stream().map(value -> value + " after " + change.version()));
  }

  private static StoreServer serve(String database) {
    return StoreServer.builder().database(database).port(0).start();
  }
}

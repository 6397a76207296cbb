package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.http.MyClientProvider;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A service that makes the everyday calls on one system. It is a process of its own, so that no
 * side shares a heap or compiled code with another. {@link EverydayCalls} sends it one command on
 * each line, and reads one line of numbers in reply:
 *
 * <ul>
 *   <li>{@code load} stores the first members, and replies with their number.
 *   <li>{@code run CALL MILLIS THREADS} replies with the number of calls and their rate.
 *   <li>{@code check MEMBERS} fails unless the system has that many members, and all their money.
 * </ul>
 */
public final class EverydayClient {
  private static final int LOADED_AT_ONCE = 1000;

  private final Members members;
  private final int loaded;
  private final AtomicLong nextNumber;

  /** The way in which the client reaches its data. */
  enum Access {
    MONGODB,
    JDBC,
    HTTP,
    EMBEDDED
  }

  private EverydayClient(Members members, int loaded, long firstNewNumber) {
    this.members = members;
    this.loaded = loaded;
    this.nextNumber = new AtomicLong(firstNewNumber);
  }

  /** Takes the access, the system's address, how many members it starts with, and a new number. */
  public static void main(String[] args) throws Exception {
    try (Members members = open(Access.valueOf(args[0]), args[1])) {
      EverydayClient client =
          new EverydayClient(members, Integer.parseInt(args[2]), Long.parseLong(args[3]));
      BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line = input.readLine(); line != null; line = input.readLine()) {
        System.out.println(client.answer(line.split(" ", -1)));
      }
    }
  }

  private static Members open(Access access, String address) throws SQLException {
    return switch (access) {
      case MONGODB -> new MongoMembers(address);
      case JDBC -> new JdbcMembers(address);
      case HTTP -> new SdkMembers(MyClientProvider.at(address).createClient(), () -> {});
      case EMBEDDED -> {
        EmbeddedStore store = EmbeddedStore.open(address);
        yield new SdkMembers(store.client(), store::close);
      }
    };
  }

  private String answer(String[] words) throws Exception {
    return switch (words[0]) {
      case "load" -> load();
      case "run" -> {
        EverydayCall call = EverydayCall.valueOf(words[1]);
        Duration duration = Duration.ofMillis(Long.parseLong(words[2]));
        Load.Sample sample = Load.during(duration, Integer.parseInt(words[3]), () -> make(call));
        yield sample.micros().getTotalCount() + " " + sample.rate();
      }
      case "check" -> check(Long.parseLong(words[1]));
      default -> throw new IllegalArgumentException("There is no command " + words[0] + ".");
    };
  }

  private String load() throws Exception {
    for (int from = 0; from < loaded; from += LOADED_AT_ONCE) {
      members.insert(Member.numbered(from, Math.min(LOADED_AT_ONCE, loaded - from)));
    }
    return Integer.toString(loaded);
  }

  private void make(EverydayCall call) throws Exception {
    switch (call) {
      case FIND -> Sides.check("a find", 1, members.byId(any().id()).size());
      case LOOKUP -> Sides.check("a lookup", 1, members.byEmail(any().email()).size());
      case PAGE -> {
        Member first = anyTransferring();
        Sides.check("a page", 1, startsAt(first, members.pageFrom(first)) ? 1 : 0);
      }
      case REPLACE -> members.replace(anyEdited().edited());
      case INSERT -> members.insert(Member.numbered(nextNumber.getAndIncrement(), 1));
      case TRANSFER -> transfer();
      case INSERT_TEN -> members.insert(Member.numbered(nextNumber.getAndAdd(10), 10));
    }
  }

  private void transfer() throws Exception {
    String from = anyTransferring().id();
    String to = anyTransferring().id();
    while (to.equals(from)) {
      to = anyTransferring().id();
    }
    members.transfer(from, to);
  }

  private String check(long count) throws Exception {
    LongSummaryStatistics balances = new LongSummaryStatistics();
    members.forEach(member -> balances.accept(member.balance()));
    Sides.check("the number of members", count, balances.getCount());
    Sides.check("the sum of balances", count * Member.OPENING_BALANCE, balances.getSum());
    return Long.toString(count);
  }

  private static boolean startsAt(Member first, List<Member> page) {
    return !page.isEmpty() && page.get(0).joinedAt().equals(first.joinedAt());
  }

  private Member any() {
    return Member.numbered(ThreadLocalRandom.current().nextInt(loaded));
  }

  /** Returns an even-numbered member. Replacing one resets its balance, so these never transfer. */
  private Member anyEdited() {
    return Member.numbered(2L * ThreadLocalRandom.current().nextInt(loaded / 2));
  }

  /** Returns an odd-numbered member, whose plan never changes. */
  private Member anyTransferring() {
    return Member.numbered(2L * ThreadLocalRandom.current().nextInt(loaded / 2) + 1);
  }
}

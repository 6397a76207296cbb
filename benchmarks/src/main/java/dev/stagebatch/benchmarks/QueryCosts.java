package dev.stagebatch.benchmarks;

import dev.stagebatch.benchmarks.Report.Target;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/** The rows about indexes in one system: finding through them, and keeping them up. */
record QueryCosts(String system, Sizes sizes, Report report) {
  private static final String BY_ID = "by id";
  private static final String BY_KEY = "by a unique key";
  private static final String LARGE = "among all";
  private static final String SMALL = "among a tenth";
  private static final String INDEXED = "two indexes";
  private static final String PLAIN = "no index";
  private static final int LOADED_AT_ONCE = 10_000;
  private static final int NEW_IN_A_BATCH = 10;

  interface Opener {
    Members open(String name, boolean indexed) throws Exception;
  }

  void run(Opener opener) throws Exception {
    int all = sizes.bulk();
    try (Members large = load(opener.open("large", true), all);
        Members small = load(opener.open("small", true), all / 10);
        Members plain = load(opener.open("plain", false), all)) {
      compare(
          "one lookup",
          sizes.warmUp(),
          new Target(BY_KEY, BY_ID, 0.6),
          () -> Sides.check("a lookup", 1, large.byEmail(Member.anyOf(all).email()).size()),
          () -> Sides.check("a find", 1, large.byId(Member.anyOf(all).id()).size()));
      compare(
          "a page of 20 in index order",
          sizes.warmUp().dividedBy(4),
          new Target(LARGE, SMALL, 0.8),
          () -> page(large, all),
          () -> page(small, all / 10));
      compare(
          "one member's status changed",
          sizes.warmUp().dividedBy(4),
          new Target(INDEXED, PLAIN, 0.6),
          () -> large.write(List.of(Member.anyOf(all).withAnotherStatus())),
          () -> plain.write(List.of(Member.anyOf(all).withAnotherStatus())));
      AtomicLong next = new AtomicLong(all);
      compare(
          "10 new members",
          sizes.warmUp().dividedBy(4),
          new Target(INDEXED, PLAIN, 0.6),
          () -> large.write(numbered(next.getAndAdd(NEW_IN_A_BATCH), NEW_IN_A_BATCH)),
          () -> plain.write(numbered(next.getAndAdd(NEW_IN_A_BATCH), NEW_IN_A_BATCH)));
    }
  }

  private void compare(String work, Duration warmUp, Target target, Load.Call side, Load.Call peer)
      throws Exception {
    Map<String, Load.Call> sides = new TreeMap<>(Map.of(target.side(), side, target.peer(), peer));
    report.add(
        work + ", 16 threads, " + system,
        Series.measure(sizes, sides, Sizes.THREADS, warmUp, Load.Call::run),
        List.of(target));
  }

  private static void page(Members members, int count) throws Exception {
    Member first = Member.anyOf(count);
    Sides.check("a page", 1, members.pageFrom(first).stream().filter(first::equals).count());
  }

  private static Members load(Members members, int count) throws Exception {
    for (int from = 0; from < count; from += LOADED_AT_ONCE) {
      members.write(numbered(from, Math.min(LOADED_AT_ONCE, count - from)));
    }
    return members;
  }

  private static List<Member> numbered(long from, int count) {
    return LongStream.range(from, from + count).mapToObj(Member::numbered).toList();
  }
}

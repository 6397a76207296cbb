package dev.stagebatch.faults;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/**
 * Chooses each request's mishap from a seed. Retries outlast scattered mishaps, so some commits
 * also get a spell of them that lasts until the client gives up.
 */
final class MishapPlan {
  private static final double SHARE_OF_REQUESTS = 0.15;
  private static final int COMMITS_PER_SPELL = 15;

  /** What hits the first attempt of a commit, and what hits all the others. */
  private record Spell(Mishap first, Mishap then) {}

  private static final List<Spell> SPELLS =
      List.of(
          new Spell(Mishap.DROP_REPLY, Mishap.BUSY),
          new Spell(Mishap.DELIVER_LAST, Mishap.BUSY),
          new Spell(Mishap.BUSY, Mishap.BUSY),
          new Spell(Mishap.CUT_REPLY, Mishap.DROP_REPLY),
          new Spell(Mishap.DELIVER_LATE, Mishap.DROP_REQUEST));

  private final Random random;
  private final int rarity;
  private final Set<String> commits = new HashSet<>();
  private final Map<String, Spell> spells = new HashMap<>();
  private final Map<Mishap, Integer> counts = new EnumMap<>(Mishap.class);

  /** Mishaps come that many times more rarely than usual. */
  MishapPlan(long seed, int rarity) {
    this.rarity = rarity;
    random = new Random(seed);
  }

  synchronized Mishap next(String requestLine) {
    Mishap mishap = choose(requestLine);
    counts.merge(mishap, 1, Integer::sum);
    return mishap;
  }

  synchronized int delayMillis() {
    return random.nextInt(200);
  }

  synchronized Map<Mishap, Integer> counts() {
    return new EnumMap<>(counts);
  }

  private Mishap choose(String requestLine) {
    if (spells.containsKey(requestLine)) {
      return spells.get(requestLine).then;
    }
    boolean isCommit = requestLine.matches("(PUT \\S+/batches/[^/]+|POST \\S+/submit) HTTP/1.1");
    if (isCommit
        && commits.add(requestLine)
        && commits.size() % (COMMITS_PER_SPELL * rarity) == 0) {
      Spell spell = SPELLS.get(spells.size() % SPELLS.size());
      spells.put(requestLine, spell);
      return spell.first;
    }
    return random.nextDouble() < SHARE_OF_REQUESTS / rarity
        ? List.of(Mishap.values()).get(random.nextInt(Mishap.values().length))
        : Mishap.NONE;
  }
}

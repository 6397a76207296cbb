package dev.stagebatch.contract.model;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Item;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/** Records concurrent blocks, and checks that they are strictly serializable. */
public final class Schedule {
  private static final ResourceType<String> RECEIPT =
      ResourceType.of("receipt", String.class, id -> id);

  /**
   * One finished block.
   *
   * @param attempts what each attempt read; the last is the one that counted
   * @param version that of its commit, or 0 if it only read
   */
  private record Block(
      RandomBlock program, long start, long end, List<List<Object>> attempts, long version) {
    List<Object> reads() {
      return attempts.get(attempts.size() - 1);
    }

    List<Object> replay(NavigableMap<String, Item> state) {
      List<Object> reads = new ArrayList<>();
      program.steps().forEach(step -> step.replay(state, reads));
      return reads;
    }

    boolean couldRead(List<Object> reads, NavigableMap<String, Item> state) {
      return replay(new TreeMap<>(state)).subList(0, reads.size()).equals(reads);
    }
  }

  private final AtomicLong clock = new AtomicLong();
  private final List<Block> blocks = Collections.synchronizedList(new ArrayList<>());

  /** The state at each version. The store is at version 1 when the schedule begins. */
  private final NavigableMap<Long, NavigableMap<String, Item>> states = new TreeMap<>();

  public Schedule(Collection<Item> initial) {
    states.put(
        1L, new TreeMap<>(initial.stream().collect(Collectors.toMap(Item::id, each -> each))));
  }

  public void run(MyClient client, RandomBlock program) {
    List<List<Object>> attempts = new ArrayList<>();
    long start = clock.incrementAndGet();
    String receipt = "r" + start;
    client.runInTransaction(
        tx -> {
          List<Object> reads = new ArrayList<>();
          attempts.add(reads);
          program.steps().forEach(step -> step.run(tx, reads));
          if (program.writes()) {
            tx.create(RECEIPT, receipt);
          }
        });
    long end = clock.incrementAndGet();
    long version =
        program.writes() ? client.findVersioned(RECEIPT, receipt).orElseThrow().version() : 0;
    blocks.add(new Block(program, start, end, attempts, version));
  }

  public long discardedAttempts() {
    return blocks.stream().mapToLong(block -> block.attempts.size() - 1).sum();
  }

  /** Describes everything that no serial order in step with real time explains. */
  public List<String> anomalies(List<Item> finalState) {
    List<String> anomalies = new ArrayList<>();
    replayCommits(anomalies);
    checkRealTime(anomalies);
    for (Block block : blocks) {
      for (List<Object> reads : block.attempts) {
        if (states.values().stream().noneMatch(state -> block.couldRead(reads, state))) {
          anomalies.add(
              "Torn read: an attempt saw " + reads + ", which no state gives for " + block.program);
        }
      }
    }
    if (!List.copyOf(states.lastEntry().getValue().values()).equals(finalState)) {
      anomalies.add("Wrong end: the store holds " + finalState + ", not " + states.lastEntry());
    }
    return anomalies;
  }

  private void replayCommits(List<String> anomalies) {
    for (Block block :
        blocks.stream()
            .filter(each -> each.version > 0)
            .sorted(Comparator.comparing(Block::version))
            .toList()) {
      if (block.version != states.lastKey() + 1) {
        anomalies.add("Wrong version: " + block.version + " follows " + states.lastKey());
      }
      NavigableMap<String, Item> state = new TreeMap<>(states.lastEntry().getValue());
      List<Object> expected = block.replay(state);
      if (!expected.equals(block.reads())) {
        anomalies.add(
            "Not serializable: version "
                + block.version
                + " read "
                + block.reads()
                + ", not "
                + expected
                + ", in "
                + block.program);
      }
      states.put(block.version, state);
    }
  }

  /** Places each reader as early as it can be, which leaves the most room for those after it. */
  private void checkRealTime(List<String> anomalies) {
    NavigableMap<Long, Long> versionByEnd = new TreeMap<>();
    long floor = 1;
    for (Block block : blocks.stream().sorted(Comparator.comparing(Block::start)).toList()) {
      while (!versionByEnd.isEmpty() && versionByEnd.firstKey() < block.start) {
        floor = Math.max(floor, versionByEnd.pollFirstEntry().getValue());
      }
      Optional<Long> place =
          block.version > 0
              ? Optional.of(block.version).filter(states.tailMap(floor, false)::containsKey)
              : states.tailMap(floor, true).entrySet().stream()
                  .filter(state -> block.couldRead(block.reads(), state.getValue()))
                  .map(Map.Entry::getKey)
                  .findFirst();
      if (place.isEmpty()) {
        anomalies.add(
            "Out of real-time order: version " + floor + " was seen before the start of " + block);
      }
      versionByEnd.put(block.end, place.orElse(floor));
    }
  }
}

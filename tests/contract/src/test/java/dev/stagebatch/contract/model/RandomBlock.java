package dev.stagebatch.contract.model;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;

import dev.stagebatch.Query;
import dev.stagebatch.Transaction;
import dev.stagebatch.contract.support.Item;
import java.io.IOException;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A random block. It runs against a transaction or against a plain map, and lists what it read. */
public record RandomBlock(List<Step> steps, boolean writes) {
  /** The items that others refer to. They always exist, so that no block is rejected. */
  private static final List<String> PARENTS = List.of("p0", "p1");

  private static final List<String> IDS = List.of("a0", "a1", "a2", "b0", "b1", "b2");

  public interface Step {
    void run(Transaction tx, List<Object> reads);

    void replay(NavigableMap<String, Item> state, List<Object> reads);
  }

  /** Returns what a store must hold before the first program runs. */
  public static Item[] parents() {
    return PARENTS.stream().map(id -> item(id, 0)).toArray(Item[]::new);
  }

  public static RandomBlock random(Random random) {
    boolean writes = random.nextInt(4) > 0;
    return new RandomBlock(steps(random, writes, 2), writes);
  }

  private static List<Step> steps(Random random, boolean writes, int depth) {
    return Stream.generate(() -> step(random, writes, depth))
        .limit(random.nextInt(1, 3 + 2 * depth))
        .toList();
  }

  private static Step step(Random random, boolean writes, int depth) {
    String id = IDS.get(random.nextInt(IDS.size()));
    String parent = PARENTS.get(random.nextInt(PARENTS.size()));
    String prefix = id.substring(0, 1);
    long n = random.nextLong(1, 4);
    Query<Item> all = Query.of(ITEM);
    return switch (random.nextInt(!writes ? 7 : depth == 0 ? 11 : 13)) {
      case 0, 1 -> new Find(List.of(id));
      case 2 -> new Find(IDS.stream().filter(each -> random.nextBoolean()).toList());
      case 3 ->
          new Select(
              all.idStartsWith(prefix), each -> each.id().startsWith(prefix), Long.MAX_VALUE);
      case 4 -> new Select(all.referencing(ITEM, parent), each -> each.refs().contains(parent), n);
      case 5 -> new Select(all.where("n", n), each -> each.n() == n, Long.MAX_VALUE);
      case 6 -> new Select(all.after(id), each -> each.id().compareTo(id) > 0, n);
      case 7, 8, 9 -> new Write(item(id, n, parent));
      case 10 -> new Delete(id);
      default -> new Savepoint(steps(random, true, depth - 1), random.nextBoolean());
    };
  }

  private record Find(List<String> ids) implements Step {
    @Override
    public void run(Transaction tx, List<Object> reads) {
      reads.add(
          ids.size() == 1
              ? tx.find(ITEM, ids.get(0)).stream().toList()
              : List.copyOf(tx.findAll(ITEM, ids).values()));
    }

    @Override
    public void replay(NavigableMap<String, Item> state, List<Object> reads) {
      reads.add(ids.stream().filter(state::containsKey).map(state::get).toList());
    }
  }

  private record Select(Query<Item> query, Predicate<Item> meaning, long limit) implements Step {
    @Override
    public void run(Transaction tx, List<Object> reads) {
      reads.add(tx.query(query.limit(limit)).toList());
    }

    @Override
    public void replay(NavigableMap<String, Item> state, List<Object> reads) {
      reads.add(state.values().stream().filter(meaning).limit(limit).toList());
    }
  }

  private record Write(Item item) implements Step {
    @Override
    public void run(Transaction tx, List<Object> reads) {
      tx.write(ITEM, item);
    }

    @Override
    public void replay(NavigableMap<String, Item> state, List<Object> reads) {
      state.put(item.id(), item);
    }
  }

  private record Delete(String id) implements Step {
    @Override
    public void run(Transaction tx, List<Object> reads) {
      tx.delete(ITEM, id);
    }

    @Override
    public void replay(NavigableMap<String, Item> state, List<Object> reads) {
      state.remove(id);
    }
  }

  private record Savepoint(List<Step> steps, boolean fails) implements Step {
    @Override
    public void run(Transaction tx, List<Object> reads) {
      try {
        tx.runInTransaction(
            nested -> {
              steps.forEach(step -> step.run(nested, reads));
              if (fails) {
                throw new IOException();
              }
            });
      } catch (IOException planned) {
        // The outer block goes on without the nested one's writes.
      }
    }

    @Override
    public void replay(NavigableMap<String, Item> state, List<Object> reads) {
      NavigableMap<String, Item> target = fails ? new TreeMap<>(state) : state;
      steps.forEach(step -> step.replay(target, reads));
    }
  }
}

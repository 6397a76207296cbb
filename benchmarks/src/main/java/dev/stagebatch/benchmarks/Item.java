package dev.stagebatch.benchmarks;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** An order or one of its lines: about 200 bytes as JSON. A line names its order. */
record Item(String id, @Nullable String orderId, BigDecimal amount, int quantity, String note) {
  static final int PER_ORDER = 10;

  private static final AtomicLong ORDER_NUMBERS = new AtomicLong();

  /** Returns an order under the next number, and nine lines whose ids extend it. */
  static List<Item> order() {
    String id = HexFormat.of().toHexDigits(ORDER_NUMBERS.incrementAndGet());
    return order(id, line -> id + "-" + line);
  }

  /** Returns an order and nine lines whose ids are all random, the worst case for an index. */
  static List<Item> scatteredOrder() {
    return order(randomId(), line -> randomId());
  }

  static List<Item> order(String id, IntFunction<String> lineId) {
    List<Item> items = new ArrayList<>(List.of(of(id, null)));
    for (int line = 1; line < PER_ORDER; line++) {
      items.add(of(lineId.apply(line), id));
    }
    return items;
  }

  /** Returns that many orders and lines with random ids, in random order. */
  static List<Item> shuffled(int count) {
    List<Item> items = new ArrayList<>(count);
    while (items.size() < count) {
      items.addAll(scatteredOrder());
    }
    Collections.shuffle(items, ThreadLocalRandom.current());
    return items;
  }

  String type() {
    return orderId == null ? "order" : "line";
  }

  private static Item of(String id, @Nullable String orderId) {
    Random random = ThreadLocalRandom.current();
    return new Item(
        id,
        orderId,
        BigDecimal.valueOf(random.nextInt(100_000), 2),
        1 + random.nextInt(9),
        randomId().repeat(6) + "express");
  }

  private static String randomId() {
    return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
  }
}

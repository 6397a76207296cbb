package dev.stagebatch.benchmarks;

import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

record Account(String id, long balance) {
  static final int COUNT = 10_000;
  static final long OPENING_BALANCE = 1000;

  static List<Account> all() {
    return IntStream.range(0, COUNT)
        .mapToObj(number -> new Account("a-" + number, OPENING_BALANCE))
        .toList();
  }

  static String randomId() {
    return "a-" + ThreadLocalRandom.current().nextInt(COUNT);
  }

  static String randomIdOtherThan(String id) {
    String other = randomId();
    return other.equals(id) ? randomIdOtherThan(id) : other;
  }

  Account plus(long amount) {
    return new Account(id, balance + amount);
  }
}

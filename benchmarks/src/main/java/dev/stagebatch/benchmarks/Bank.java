package dev.stagebatch.benchmarks;

import java.util.List;

/** A system that keeps accounts, with serializable transfers. Each method is thread-safe. */
interface Bank extends AutoCloseable {
  void open(List<Account> accounts) throws Exception;

  /** Moves one unit, trying again after a conflict. */
  void transfer(String from, String to) throws Exception;

  default void transferAtRandom() throws Exception {
    String from = Account.randomId();
    transfer(from, Account.randomIdOtherThan(from));
  }

  Account find(String id) throws Exception;

  List<Account> accounts() throws Exception;

  @Override
  void close();
}

package dev.stagebatch.benchmarks;

import java.util.List;
import java.util.function.Consumer;

/**
 * A system that keeps members, with a unique email and an index on plan and time. Each method is
 * thread-safe, and each write is atomic and durable.
 */
interface Members extends AutoCloseable {
  int PAGE = 20;

  List<Member> byId(String id) throws Exception;

  List<Member> byEmail(String email) throws Exception;

  /** Returns the newest members who have this one's plan, and did not join after it. */
  List<Member> pageFrom(Member first) throws Exception;

  void replace(Member member) throws Exception;

  void insert(List<Member> members) throws Exception;

  /** Reads two members and moves one unit between their balances, in one transaction. */
  void transfer(String from, String to) throws Exception;

  void forEach(Consumer<Member> action) throws Exception;

  @Override
  void close();
}

package dev.stagebatch.benchmarks;

import java.util.List;

/** Somewhere to keep members, with or without a unique email and an index on status and time. */
interface Members extends AutoCloseable {
  int PAGE = 20;

  void write(List<Member> members) throws Exception;

  List<Member> byId(String id) throws Exception;

  List<Member> byEmail(String email) throws Exception;

  /** Returns the newest of those who have this one's status, and did not join after it. */
  List<Member> pageFrom(Member first) throws Exception;

  @Override
  void close();
}

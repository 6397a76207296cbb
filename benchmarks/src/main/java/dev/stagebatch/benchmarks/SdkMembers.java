package dev.stagebatch.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Members in Stagebatch, over HTTP or embedded. {@code onClose} closes what the client needs. */
record SdkMembers(MyClient client, Runnable onClose) implements Members {
  private static final Field<String> EMAIL = Field.of("email", String.class);
  private static final Field<String> PLAN = Field.of("plan", String.class);
  private static final Field<Instant> JOINED = Field.of("joinedAt", Instant.class);
  private static final ResourceType<Member> MEMBER =
      ResourceType.of("member", Member.class, Member::id).unique(EMAIL).index(PLAN, JOINED);

  @Override
  public List<Member> byId(String id) {
    return client.find(MEMBER, id).map(List::of).orElse(List.of());
  }

  @Override
  public List<Member> byEmail(String email) {
    return client.query(Query.of(MEMBER).where(EMAIL.is(email))).toList();
  }

  @Override
  public List<Member> pageFrom(Member first) {
    return client
        .page(
            Query.of(MEMBER)
                .where(PLAN.is(first.plan()).and(JOINED.atMost(first.joinedAt())))
                .orderBy(JOINED.descending())
                .limit(PAGE))
        .values();
  }

  @Override
  public void replace(Member member) {
    client.write(MEMBER, member);
  }

  @Override
  public void insert(List<Member> members) {
    BatchRequest.Builder batch = BatchRequest.builder();
    members.forEach(member -> batch.create(MEMBER, member));
    client.apply(batch.build());
  }

  @Override
  public void transfer(String from, String to) {
    client.runInTransaction(
        tx -> {
          Map<String, Member> both = tx.findAll(MEMBER, List.of(from, to));
          tx.write(MEMBER, requireNonNull(both.get(from)).plus(-1));
          tx.write(MEMBER, requireNonNull(both.get(to)).plus(1));
        });
  }

  @Override
  public void forEach(Consumer<Member> action) {
    client.query(Query.of(MEMBER)).forEach(action);
  }

  @Override
  public void close() {
    client.close();
    onClose.run();
  }
}

package dev.stagebatch.benchmarks;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.List;

/** Members in Stagebatch. */
final class SdkMembers implements Members {
  private static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  private static final Field<String> STATUS = Field.of("status", String.class);
  private static final Field<Instant> JOINED = Field.of("joinedAt", Instant.class);

  private final MyClient client;
  private final ResourceType<Member> type;

  SdkMembers(String url, String store, boolean indexed) {
    client = new SdkSide(url, store).client();
    ResourceType<Member> plain = ResourceType.of("member", Member.class, Member::id);
    type = indexed ? plain.unique(EMAIL).index(STATUS, JOINED) : plain;
  }

  @Override
  public void write(List<Member> members) {
    client.apply(BatchRequest.builder().writeAll(type, members).build());
  }

  @Override
  public List<Member> byId(String id) {
    return client.find(type, id).stream().toList();
  }

  @Override
  public List<Member> byEmail(String email) {
    return client.query(Query.of(type).where(EMAIL.is(email))).toList();
  }

  @Override
  public List<Member> pageFrom(Member first) {
    return client
        .page(
            Query.of(type)
                .where(STATUS.is(first.status()).and(JOINED.atMost(first.joinedAt())))
                .orderBy(JOINED.descending())
                .limit(PAGE))
        .values();
  }

  @Override
  public void close() {
    client.close();
  }
}

package dev.stagebatch.examples.recipes;

import com.fasterxml.jackson.annotation.JsonAlias;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.util.List;
import java.util.Objects;

/** A class that has changed since its values were stored. */
public final class Members {
  private Members() {}

  // snippet: changed-class
  /** It was {@code Member(String id, String mail)}. */
  public record Member(String id, @JsonAlias("mail") String email, String plan) {
    public Member {
      plan = Objects.requireNonNullElse(plan, "free");
    }
  }

  static final Field<String> PLAN = Field.of("plan", String.class);
  static final ResourceType<Member> MEMBER =
      ResourceType.of("member", Member.class, Member::id).index(PLAN);

  /** Rewrites the old values, beside other writers. If it is stopped, run it again. */
  public static void rewrite(MyClient client) {
    Query<Member> old = Query.of(MEMBER).where(PLAN.isMissing()).limit(500);
    List<Member> rewritten;
    do {
      rewritten =
          client.executeInTransaction(
              tx -> {
                List<Member> members = tx.query(old).toList();
                members.forEach(member -> tx.write(MEMBER, member));
                return members;
              });
    } while (!rewritten.isEmpty());
  }
  // end snippet
}

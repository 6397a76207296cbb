package dev.stagebatch.contract.batches;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Unique keys that bind only some resources, and how to tell which key a write has met. */
@OnEveryDeployment
class ConditionalKeysTest extends Contract {
  private static final Field<String> EMAIL = Field.of("email", String.class);
  private static final Field<String> TEAM = Field.of("team", String.class);
  private static final Field<Long> STRIKES = Field.of("strikes", Long.class);
  private static final ResourceType<Member> PLAIN =
      ResourceType.of("member", Member.class, Member::id);
  private static final ResourceType<Member> MEMBER =
      PLAIN.uniqueWhere(STRIKES.lessThan(3L), EMAIL.ignoringCase());

  record Member(String id, String email, String team, long strikes) {}

  @Test
  void aResourceHoldsItsValueOnlyWhileItMatches() {
    client.write(MEMBER, new Member("a", "ada", null, 2));
    client.write(MEMBER, new Member("banned", "ada", null, 9));
    assertThat(rejection(batch().write(PLAIN, new Member("b", "ADA", null, 0))).clashesOn(EMAIL))
        .isTrue();

    execute(
        batch().write(MEMBER, new Member("b", "ada", null, 0)).increment(MEMBER, "a", STRIKES, 1L));

    assertThat(rejection(batch().increment(PLAIN, "a", STRIKES, -1L)).violations().get(0).related())
        .contains(MEMBER.key("b"));
    Query<Member> ada = Query.of(MEMBER).where(EMAIL.ignoringCase().is("ada"));
    assertThat(client.count(ada)).isEqualTo(3);
    assertThat(client.explain(ada.where(STRIKES.lessThan(3L))))
        .contains("member(email) where strikes lessThan 3", "Examined 1 resource, and 1 matched");
  }

  @Test
  void aKeyOnExistingDataIgnoresTheResourcesThatDoNotMatch() {
    execute(
        batch()
            .write(PLAIN, new Member("a", "ada", null, 0))
            .write(PLAIN, new Member("b", "ada", null, 5)));

    assertThat(rejection(batch().write(MEMBER, new Member("c", "ada", null, 0))).violationCount())
        .isEqualTo(1);
    assertThat(storeOf(client).admin().indexes())
        .singleElement()
        .satisfies(key -> assertThat(key.duplicates()).isEmpty());
  }

  @Test
  void theOrderOfASetMakesNoOtherKey() {
    client.write(
        PLAIN.uniqueWhere(TEAM.in(List.of("x", "y")), EMAIL), new Member("a", "ada", "x", 0));
    client.write(
        PLAIN.uniqueWhere(TEAM.in(List.of("y", "x")), EMAIL), new Member("b", "bob", "x", 0));
    client.write(
        PLAIN.uniqueWhere(TEAM.in(List.of("y", "z")), EMAIL), new Member("c", "cy", "x", 0));

    assertThat(storeOf(client).admin().indexes())
        .map(key -> key.definition().name())
        .containsExactly(
            "member(email) where team in \"x\"|\"y\"", "member(email) where team in \"y\"|\"z\"");
  }

  @Test
  void clashesOnNamesJustTheKeysThatWereViolated() {
    ResourceType<Member> type = PLAIN.unique(EMAIL).unique(TEAM, STRIKES);
    client.write(type, new Member("a", "ada", "x", 0));
    BatchRequest.Builder sameSeat = batch().id("seat").write(type, new Member("b", "bob", "x", 0));

    for (int delivery = 0; delivery < 2; delivery++) { // the second gets the recorded outcome
      BatchRejectedException seat = rejection(sameSeat);
      assertThat(
              List.of(
                  seat.clashesOn(STRIKES, TEAM),
                  seat.clashesOn(TEAM),
                  seat.clashesOn(EMAIL),
                  seat.clashesOn()))
          .containsExactly(true, false, false, false);
    }
    BatchRejectedException both = rejection(batch().write(type, new Member("b", "ada", "x", 0)));
    assertThat(both.clashesOn(EMAIL) && both.clashesOn(TEAM, STRIKES)).isTrue();
    assertThat(rejection(batch().create(type, new Member("a", "ada", "x", 0))).clashesOn(EMAIL))
        .isFalse();
  }
}

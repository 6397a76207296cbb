package dev.stagebatch.examples.recipes;

import static dev.stagebatch.examples.recipes.Members.MEMBER;
import static dev.stagebatch.examples.recipes.Members.PLAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.testkit.MockStoreExtension;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class MembersTest {
  record Before(String id, String mail) {}

  @Test
  void oldValuesAreReadAtOnceAndFoundOnceRewritten(MyClient client) {
    client.apply(
        BatchRequest.builder()
            .writeAll(
                ResourceType.of("member", Before.class, Before::id),
                IntStream.range(0, 1100)
                    .mapToObj(i -> new Before("m" + i, i + "@example.com"))
                    .toList())
            .build());
    Query<Members.Member> free = Query.of(MEMBER).where(PLAN.is("free"));
    assertThat(client.find(MEMBER, "m7"))
        .contains(new Members.Member("m7", "7@example.com", "free"));
    assertThat(client.count(free)).isZero();

    Members.rewrite(client);

    assertThat(client.count(free)).isEqualTo(1100);
    assertThat(client.count(free.where(Field.of("email", String.class).is("7@example.com"))))
        .isEqualTo(1);
  }
}

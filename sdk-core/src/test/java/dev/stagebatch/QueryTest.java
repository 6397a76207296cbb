package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stagebatch.internal.query.SortPositions;
import org.junit.jupiter.api.Test;

class QueryTest {
  enum Status {
    @JsonProperty("open")
    OPEN
  }

  private static final ResourceType<String> WORD =
      ResourceType.of("word", String.class, word -> word);
  private static final Query<String> ALL = Query.of(WORD);

  @Test
  void narrowingLeavesTheOriginalQueryAlone() {
    Query<String> narrow =
        ALL.idStartsWith("a").after("ab").referencing(WORD, "b").where("x", 1).limit(5);

    assertThat(narrow.definition().limit()).isEqualTo(5);
    assertThat(ALL.definition()).isEqualTo(Query.of(WORD).definition());
  }

  @Test
  void anEnumIsComparedAsTheCodecWritesIt() {
    assertThat(
            new SortPositions(ALL.where("status", Status.OPEN).definition().spec())
                .positionIfMatching("a", "{\"status\":\"open\"}"))
        .isNotNull();
  }

  @Test
  void conditionsThatCouldNeverWorkAreRefusedAtTheCall() {
    assertThatIllegalArgumentException().isThrownBy(() -> ALL.where("x", Double.NaN));
    assertThatIllegalArgumentException().isThrownBy(() -> ALL.where("x", Float.NEGATIVE_INFINITY));
    assertThatIllegalArgumentException().isThrownBy(() -> ALL.where("x", "y".repeat(20_000)));
    assertThatIllegalArgumentException().isThrownBy(() -> ALL.limit(-1));
    assertThatIllegalArgumentException().isThrownBy(() -> ALL.idStartsWith("a\0"));
    assertThatIllegalArgumentException().isThrownBy(() -> ALL.after("😀".substring(0, 1)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ALL.referencing(WORD, "a").referencing(WORD, "b"));
  }
}

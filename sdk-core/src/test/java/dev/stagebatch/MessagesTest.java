package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MessagesTest {
  record Secret(String id, String pin) {}

  private static final ResourceType<Secret> SECRET =
      ResourceType.of("secret", Secret.class, Secret::id);

  @Test
  void aRejectionListsItsViolationsByOperation() {
    assertThat(new BatchRejectedException("7f3a", List.of(violation(0), violation(4)), 2))
        .hasMessage(
            """
            Batch 7f3a was rejected and nothing was changed. 2 violations:
              operation 0: Why 0.
              operation 4: Why 4.""");
  }

  @Test
  void aLongRejectionCountsWhatItLeavesOut() {
    List<Violation> first = IntStream.range(0, 1000).mapToObj(MessagesTest::violation).toList();

    assertThat(new BatchRejectedException("b", first, 5000))
        .hasMessageContaining("5,000 violations")
        .hasMessageEndingWith("operation 19: Why 19.\n  and 4980 more");
  }

  @Test
  void aRejectionSurvivesJavaSerialisation() throws Exception {
    BatchRejectedException rejection = new BatchRejectedException("b", List.of(violation(1)), 1);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(rejection);
    }

    try (ObjectInputStream in =
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray()))) {
      BatchRejectedException copy = (BatchRejectedException) in.readObject();
      assertThat(copy).hasMessage(rejection.getMessage());
      assertThat(copy.violations()).isEmpty();
    }
  }

  @Test
  void anUnknownOutcomeSaysHowToSettleIt() {
    assertThat(new OutcomeUnknownException("b-1", "No reply.", null))
        .hasMessageContaining("staged(\"b-1\").discard()");
  }

  @Test
  void anIdCannotForgeALogLine() {
    assertThat(SECRET.key("a\nERROR b" + (char) 0x1b + (char) 0x2028).toString())
        .startsWith("secret/a")
        .matches("[ -~]+");
  }

  @Test
  void requestsAndQueriesPrintNoValues() {
    assertThat(BatchRequest.builder().id("b").write(SECRET, new Secret("s", "4711")).build())
        .hasToString("BatchRequest[b: write secret/s]");
    assertThat(Query.of(SECRET).where("pin", "4711").toString())
        .contains("pin")
        .doesNotContain("4711");
  }

  private static Violation violation(int index) {
    return new Violation(
        index,
        Violation.Kind.ALREADY_EXISTS,
        SECRET.key("s"),
        Optional.empty(),
        "Why " + index + ".");
  }
}

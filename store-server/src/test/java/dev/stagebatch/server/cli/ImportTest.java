package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.MyClient;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImportTest extends OnAServer {

  @ParameterizedTest
  @ValueSource(ints = {2, 100})
  void theReportCountsEachEffect(int requestSize) {
    run().in(notes(3)).importing("-");
    String changes =
        notes(1)
            + """
            {"type":"note","id":1,"value":"changed"}
            {"op":"delete","type":"note","id":2}
            {"op":"create","type":"note","id":"ü","value":null}
            """;
    String counts = "4 operations as one batch: 1 created, 1 updated, 1 deleted, 1 unchanged.";

    assertThat(run().in(changes).partsOf(requestSize).importing("-", "--dry-run"))
        .isEqualTo(new Run(0, "Would import " + counts + " Nothing was changed.\n", ""));
    assertThat(exported()).isEqualTo(notes(3));
    assertThat(run().in(changes).partsOf(requestSize).importing("-", "--id", "b"))
        .isEqualTo(
            new Run(
                0,
                "Imported " + counts + " That is version 2 of the store. The batch's id is b\n",
                ""));
    assertThat(exported())
        .isEqualTo(
            notes(1)
                + """
                {"type":"note","id":"1","value":"changed"}
                {"type":"note","id":"ü","value":null}
                """);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 100})
  void violationsAreListedByLineAndADryRunSaysTheSame(int requestSize) {
    String file = "\n" + notes(3) + dangling("a") + "\n\n" + notes(2) + dangling("b");

    Run rejected = run().in(file).partsOf(requestSize).importing("-");

    assertThat(rejected.exitCode()).isEqualTo(1);
    assertThat(rejected.err().lines())
        .satisfiesExactly(
            line -> assertThat(line).endsWith("nothing was changed. 2 violations:"),
            line ->
                assertThat(line)
                    .startsWith("  standard input, line 5: note/a refers to note/absent"),
            line ->
                assertThat(line)
                    .startsWith("  standard input, line 10: note/b refers to note/absent"));
    assertThat(run().in(file).partsOf(requestSize).importing("-", "--dry-run")).isEqualTo(rejected);
    assertThat(exported()).isEmpty();
  }

  @Test
  void violationsPastTheFirstThousandAreCounted() {
    String file =
        IntStream.range(0, 1002).mapToObj(i -> dangling("n" + i)).collect(Collectors.joining());

    assertThat(run().in(file).importing("-").err())
        .contains("1,002 violations", "\n  standard input, line 1000: note/n999 ")
        .endsWith("\n  and 2 more\n");
  }

  @Test
  void aBadLineAfterStagedPartsAppliesNothing() {
    Run run = run().in(notes(9) + "{\"tpye\":1}\n").partsOf(2).importing("-");

    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err())
        .startsWith("Nothing was imported from standard input: line 10, ")
        .contains("\"tpye\" is unknown");
    assertThat(exported()).isEmpty();
  }

  @Test
  void anIdResumesAfterWhatWasStagedAndAppliesOnce() {
    run().in(notes(7) + "{\"cut").partsOf(2).importing("-", "--id", "load");
    assertThat(status("load").state()).isEqualTo(BatchState.NEW);
    assertThat(status("load").operationCount()).isEqualTo(4);

    Run resumed = run().in(notes(9)).partsOf(3).importing("-", "--id", "load");

    assertThat(resumed.err()).isEqualTo("Resumed after 4 operations.\n");
    assertThat(resumed.out()).contains("9 created");
    assertThat(exported()).isEqualTo(notes(9));
    assertThat(run().in(notes(9)).partsOf(2).importing("-", "--id", "load"))
        .isEqualTo(
            new Run(
                0,
                "Batch load had ended before, so this only repeated its outcome, and wrote nothing. To import anew, give another --id.\n"
                    + resumed.out(),
                ""));
  }

  @Test
  void anIdDoesNotResumeWithAnotherFile() {
    run().in(notes(7) + "{\"cut").partsOf(2).importing("-", "--id", "load");

    for (String other : List.of(notes(9).replace("note 1", "edited"), notes(3), notes(1))) {
      Run run = run().in(other).partsOf(2).importing("-", "--id", "load");

      assertThat(run.exitCode()).isEqualTo(1);
      assertThat(run.err()).contains("load");
      assertThat(exported()).isEmpty();
    }
  }

  @Test
  void anEmptyFileSucceedsWithAWarning() {
    Run run = run().in("").importing("-");

    assertThat(run.exitCode()).isZero();
    assertThat(run.err()).contains("holds no operations");
  }

  @Test
  void aDiscardedIdIsNotTakenForAnEmptyFile() {
    try (MyClient client = connect()) {
      assertThat(client.staged("load").discard().state()).isEqualTo(BatchState.DISCARDED);
    }

    Run run = run().in(notes(3)).importing("-", "--id", "load");

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.err()).contains("was discarded").doesNotContain("holds no operations");
  }

  @Test
  void theExportOfAnEmptyStoreSucceedsWithAWarning() {
    run().in(notes(1)).importing("-");

    assertThat(run().exporting()).isEqualTo(new Run(0, notes(1), ""));
    assertThat(run().exporting("--store", "mistyped"))
        .isEqualTo(
            new Run(0, "", "The store mistyped is empty. If it should not be, check --store.\n"));
  }

  @Test
  void aDryRunLeavesItsIdUnused() {
    assertThat(run().in(notes(5)).partsOf(2).importing("-", "--id", "load", "--dry-run").exitCode())
        .isZero();

    assertThat(run().in(notes(3)).importing("-", "--id", "load").out()).contains("3 created");
  }

  @Test
  void onlyATerminalGetsAProgressBar() throws IOException {
    String file = Files.writeString(folder.resolve("notes.jsonl"), notes(5)).toString();

    assertThat(run().onTerminal().importing(file).err()).contains("\rUploading 100%");
    assertThat(run().onTerminal().in(notes(5)).importing("-").err())
        .as("a pipe has no total")
        .startsWith("\rUploading")
        .contains("/? bytes", "\nWaiting for the store")
        .doesNotContain("100%", "\n\r");
    assertThat(run().importing(file).err()).isEmpty();
  }

  @Test
  void badUsageOrAMissingFileExitsWithTwo() {
    String absent = folder.resolve("absent.jsonl").toString();

    assertThat(run().importing(absent).err()).contains(absent + ": it cannot be opened: ");
    assertThat(
            List.of(
                run().importing(absent),
                run().importing(folder.toString()),
                run().importing("-", "--id", "no spaces"),
                run().importing("-", "--store", "no spaces"),
                run().importing("-", "--url", "nonsense")))
        .allSatisfy(run -> assertThat(run.exitCode()).as(run.err()).isEqualTo(2));
  }

  private BatchStatus status(String batchId) {
    try (MyClient client = connect()) {
      return client.staged(batchId).status().orElseThrow();
    }
  }

  private static String notes(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> "{\"type\":\"note\",\"id\":\"%d\",\"value\":\"note %d\"}\n".formatted(i, i))
        .collect(Collectors.joining());
  }

  private static String dangling(String id) {
    return """
    {"type":"note","id":"%s","value":1,"refs":[{"type":"note","id":"absent"}]}
    """
        .formatted(id);
  }
}

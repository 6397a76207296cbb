package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.Http;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands delete, restore and followers, and the options of export. */
class GoingBackTest extends OnAServer {
  private static final ResourceType<Integer> TALLY =
      ResourceType.of("tally", Integer.class, n -> "all");

  @BeforeEach
  void loadAShop() {
    load(
        "{'type':'customer','id':'c','value':1}",
        "{'type':'customer','id':'d','value':1}",
        "{'type':'order','id':'o','value':2,'refs':[{'type':'customer','id':'c'},{'type':'line','id':'l'}]}",
        "{'type':'line','id':'l','value':3,'refs':[{'type':'order','id':'o'}]}",
        "{'op':'sequence','id':'order','last':7}");
  }

  @Test
  void deleteRefusesAReferredResourceUnlessItCascadesAndCanBeUndone() {
    String before = exported();

    Run refused = run().run("delete", "customer", "c");
    assertThat(refused.exitCode()).isOne();
    assertThat(refused.err()).contains("order/o", "add --cascade");
    assertThat(run().run("delete", "customer", "x").exitCode()).isOne();
    assertThat(run().run("delete", "customer", "c", "--cascade", "--dry-run").out())
        .isEqualTo(
            "Would delete customer/c and its referrers, 3 resources in all: customer 1, line 1, order 1. Nothing was changed.\n");
    assertThat(exported()).isEqualTo(before);

    Run deleted = run().partsOf(2).run("delete", "customer", "c", "--cascade");
    assertThat(exported()).hasLineCount(2).contains("\"id\":\"d\"");
    assertThat(run().run("undo", batchIdIn(deleted)).exitCode()).isZero();
    assertThat(exported()).isEqualTo(before);
    assertThat(run().run("delete", "customer", "d").out())
        .startsWith("Deleted customer/d. That is version");
  }

  @ParameterizedTest
  @ValueSource(strings = {"delete customer d", "restore --to 0", "import -"})
  void theDryRunVariableHoldsWithAndWithoutTheFlag(String line) {
    String before = exported();

    for (String flag : List.of("", " --dry-run")) {
      String[] words = (line + flag).split(" ", -1);
      Run run =
          run()
              .variable("STAGEBATCH_DRY_RUN", "true")
              .in("{\"type\":\"t\",\"id\":\"1\",\"value\":1}")
              .run(words[0], Arrays.copyOfRange(words, 1, words.length));

      assertThat(run.exitCode()).as(run.err()).isZero();
      assertThat(exported()).isEqualTo(before);
    }
  }

  @Test
  void anExportOfSomeTypesOrOfAnEarlierVersionCarriesTheSequences() {
    String first = exported();
    spoil();

    assertThat(run().exporting("--at", "1").out()).isEqualTo(first);
    assertThat(run().exporting("--at", "1", "--type", "order", "--type", "line").out().lines())
        .containsExactlyElementsOf(first.lines().skip(2).toList());
    Run mistyped = run().exporting("--type", "junk", "--type", "ordr");
    assertThat(mistyped.out()).contains("\"junk\"", "\"sequence\"").hasLineCount(2);
    assertThat(mistyped.err()).contains("type ordr").doesNotContain("junk");
    Run future = run().exporting("--at", "99");
    assertThat(future.out()).startsWith("INCOMPLETE_EXPORT");
    assertThat(future.err()).contains("has not reached version 99");
  }

  @Test
  void restoreTakesBackSeveralBatchesAndCanItselfBeUndone() {
    String first = exported();
    spoil();
    String spoilt = exported();

    assertThat(run().run("restore", "--to", "1", "--dry-run").out())
        .contains("Would restore version 1", "2 created, 1 updated, 1 deleted");
    assertThat(exported()).isEqualTo(spoilt);

    Run restored = run().partsOf(2).run("restore", "--to", "1", "--yes");
    assertThat(restored.out()).contains("Restored version 1").doesNotContain("Others");
    assertThat(exported()).isEqualTo(first);
    run().run("undo", batchIdIn(restored));
    assertThat(exported()).isEqualTo(spoilt);
  }

  @Test
  void restoreAsksOnATerminalAndFailsWithoutOne() {
    String first = exported();
    spoil();
    String spoilt = exported();

    assertThat(run().run("restore", "--to", "2h", "--yes").err())
        .contains("would delete every resource");
    Run unasked = run().in("y\n").run("restore", "--to", "1");
    assertThat(unasked.exitCode()).isEqualTo(2);
    assertThat(unasked.err()).contains("--dry-run", "--yes");
    for (String answer : List.of("n\n", "\n", "")) {
      Run declined = run().onTerminal().in(answer).run("restore", "--to", "1");
      assertThat(declined.err())
          .contains("from version 4 back to version 1: 2 created, 1 updated, 1 deleted");
      assertThat(declined.exitCode()).isOne();
    }
    assertThat(exported()).isEqualTo(spoilt);

    assertThat(run().onTerminal().in("Yes\n").run("restore", "--to", "1").exitCode()).isZero();
    assertThat(exported()).isEqualTo(first);
  }

  @Test
  void restoreLeavesAndNamesWhatOnlyFollowersHaveChanged() {
    count();
    spoil();
    count();

    assertThat(run().run("restore", "--to", "1", "--yes").out())
        .contains("Left out 1 resource that only followers have changed", "tally/all");
    assertThat(exported()).contains("{\"type\":\"tally\",\"id\":\"all\",\"value\":3}");
  }

  @Test
  void followersShowsTheLagAlsoAsAMetricAndDropsOne() {
    assertThat(run().run("followers").err()).contains("has no followers");
    count();
    spoil();

    assertThat(run().run("followers").out())
        .containsPattern("counter +1 +3 commits, the oldest \\d+s ago");
    assertThat(run().run("followers", "--json").out())
        .startsWith("{\"name\":\"counter\",\"position\":1,\"backlog\":3,");
    await().untilAsserted(() -> assertThat(metric("stagebatch_follower_lag_seconds")).isPositive());

    count();
    assertThat(run().run("followers").out())
        .as("its own commit is no lag")
        .containsPattern("counter +4 +0 commits\n");

    run().run("drop", "--yes");
    assertThat(run().run("followers").out()).contains("expired");
    await().untilAsserted(() -> assertThat(metric("stagebatch_followers_expired")).isOne());

    assertThat(run().run("followers", "--drop", "counter").exitCode()).isZero();
    assertThat(run().run("followers", "--drop", "counter").exitCode()).isOne();
    await().untilAsserted(() -> assertThat(metric("stagebatch_followers_expired")).isZero());
  }

  @Test
  void theLogFitsEightyColumns() {
    load("{'type':'customer','id':'" + "x".repeat(100) + "','value':1}");

    assertThat(run().run("log").out().lines()).hasSize(5).allMatch(line -> line.length() <= 80);
  }

  /** Commits three batches, which between them create, change and delete, and empty two types. */
  private void spoil() {
    load(
        "{'type':'junk','id':'j','value':0}",
        "{'type':'junk','id':'k','value':0}",
        "{'type':'customer','id':'c','value':9}");
    load("{'op':'delete','type':'order','id':'o'}", "{'op':'delete','type':'line','id':'l'}");
    load("{'op':'delete','type':'junk','id':'k'}");
  }

  private void count() {
    try (MyClient client = connect()) {
      client
          .history()
          .follower("counter")
          .poll(
              Duration.ZERO, (commit, tx) -> tx.write(TALLY, tx.find(TALLY, "all").orElse(0) + 1));
    }
  }

  private double metric(String name) {
    String metrics = new Http(server.url()).get("/metrics").body();
    return Double.parseDouble(metrics.replaceFirst("(?s).*\n" + name + " (\\S+).*", "$1"));
  }
}

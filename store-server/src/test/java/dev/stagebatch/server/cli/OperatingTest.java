package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class OperatingTest extends OnAServer {
  private static final String SHOP =
      """
      {"type":"customer","id":"c","value":{"name":"東京\u009b2J\\u001b[1m","n":1.50}}
      {"type":"order","id":"o\\n1","value":1,"refs":[{"type":"customer","id":"c"}]}
      """;
  private static final String CHANGE = "{\"type\":\"order\",\"id\":\"o\\n1\",\"value\":2}";

  @Test
  void storesCountsEveryTypeOfEveryStore() {
    run()
        .in(
            IntStream.range(100, 250)
                    .mapToObj(i -> "{\"type\":\"t" + i + "\",\"id\":1,\"value\":1}")
                    .collect(Collectors.joining())
                + SHOP)
        .importing("-");

    assertThat(run().run("stores").out().lines().filter(line -> line.startsWith(store)))
        .hasSize(152)
        .startsWith(store + "  1        customer  1");
    assertThat(run().run("stores", "--json").out())
        .contains(
            "{\"store\":\""
                + store
                + "\",\"version\":1,\"types\":{\"customer\":1,\"order\":1,\"t100\":1,",
            "\"t249\":1}}\n");
  }

  @Test
  void getShowsAResourceAndItsPastWithNothingThatDrivesATerminal() {
    run().in(SHOP).importing("-");

    assertThat(run().run("get", "customer", "c").out())
        .isEqualTo(
            """
        resource        customer/c
        version         1
        value           {"name":"東京\\u009b2J\\u001b[1m","n":1.50}
        referred to by  order/o\\u000a1
        """);
    assertThat(run().run("get", "order", "o\n1", "--json").out())
        .isEqualTo(
            """
        {"type":"order","id":"o\\n1","version":1,"value":1,"refs":[{"type":"customer","id":"c"}],"referrers":[],"referrerCount":0}
        """);
    assertThat(run().run("get", "customer", "c", "--json").out()).contains("\\u009b");
    run().in(CHANGE).importing("-");
    run().in("{\"op\":\"delete\",\"type\":\"order\",\"id\":\"o\\n1\"}").importing("-");
    assertThat(run().run("get", "order", "o\n1").exitCode()).isEqualTo(ExitCodes.REJECTED);
    assertThat(run().run("get", "order", "o\n1", "--history").out())
        .isEqualTo(
            """
        VERSION  EFFECT   VALUE
        3        DELETED  -
        2        UPDATED  2
        1        CREATED  1
        """);
    assertThat(run().run("get", "order", "o\n1", "--history", "--json").out().lines())
        .contains(
            "{\"type\":\"order\",\"id\":\"o\\n1\",\"version\":2,\"effect\":\"UPDATED\",\"before\":1,\"after\":2}");
  }

  @Test
  void aTableAlignsWideCharacters() {
    TextTable table = new TextTable("A", "B");
    table.add("東京", "x");
    table.add("e\u0301", "y");

    assertThat(table.drain()).isEqualTo("A     B\n東京  x\ne\u0301     y\n");
  }

  @Test
  void logListsWhatIsKeptAndFollowsAcrossARestart() throws Exception {
    Path file = folder.resolve("db");
    ByteArrayOutputStream followed = new ByteArrayOutputStream();
    ByteArrayOutputStream remarks = new ByteArrayOutputStream();
    StoreServer own = StoreServer.builder().database(file).port(0).start();
    String url = own.url();
    try {
      Supplier<Run.Builder> run = () -> Run.at(url).store(store);
      run.get().in(SHOP).importing("-");
      run.get().run("drop", "--yes");
      run.get().in(SHOP).importing("-", "--id", "shop");
      assertThat(run.get().run("log").out().replaceAll("20\\S+Z", "T"))
          .isEqualTo(
              """
          VERSION  TIME                  BATCH
          3        T  shop
              customer/c, order/o\\u000a1
          """);
      assertThat(run.get().run("log", "--after", "1").exitCode()).isEqualTo(ExitCodes.REJECTED);
      CompletableFuture<Run> ended = new CompletableFuture<>();
      Thread follower =
          new Thread(
              () ->
                  ended.complete(
                      run.get()
                          .out(followed)
                          .err(remarks)
                          .run("log", "--follow", "--json", "--timeout", "300ms")));
      follower.start();
      await().until(() -> followed.size() > 0);

      own.close();
      await().until(() -> remarks.toString(UTF_8).contains("Waiting for the store"));
      own = StoreServer.builder().database(file).port(URI.create(url).getPort()).start();
      run.get().in(CHANGE).importing("-", "--id", "change");
      await().until(() -> followed.toString(UTF_8).contains("change"));
      follower.interrupt();

      assertThat(ended.get().exitCode()).isZero();
    } finally {
      own.close();
    }
    assertThat(followed.toString(UTF_8).replaceAll("20[^\"]+Z", "T").lines())
        .hasSize(2)
        .endsWith(
            "{\"version\":4,\"batchId\":\"change\",\"time\":\"T\",\"keys\":[{\"type\":\"order\",\"id\":\"o\\n1\"}]}");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 100})
  void undoTakesBackOnlyWhatIsUntouched(int requestSize) {
    run().in(SHOP).importing("-", "--id", "shop");
    String before = exported();
    run()
        .in(CHANGE + "{\"op\":\"delete\",\"type\":\"customer\",\"id\":\"c\"}")
        .importing("-", "--id", "change");

    assertThat(run().partsOf(requestSize).run("undo", "shop"))
        .returns(ExitCodes.REJECTED, Run::exitCode)
        .extracting(Run::err)
        .asString()
        .contains("customer/c was expected");
    assertThat(run().partsOf(requestSize).run("undo", "change", "--dry-run").out())
        .isEqualTo(
            "Would undo batch change with 2 operations: 1 created, 1 updated, 0 deleted, 0 unchanged. Nothing was changed.\n");
    assertThat(run().partsOf(requestSize).run("undo", "change").out())
        .contains("That is version 3");
    assertThat(exported()).isEqualTo(before);
    assertThat(run().run("undo", "unknown").exitCode()).isEqualTo(ExitCodes.REJECTED);
  }

  @Test
  void batchesListsTheUnfinishedAndDiscardsOne() {
    run().in(SHOP).partsOf(1).importing("-", "--id", "done");
    try (MyClient client = connect()) {
      IntStream.range(100, 202)
          .forEach(i -> client.staged("b" + i).append(BatchRequest.builder().build()));
    }

    assertThat(run().run("batches", "--discard", "b100").exitCode()).isZero();

    assertThat(run().run("batches").out().lines())
        .hasSize(102)
        .startsWith("BATCH  STATE  OPERATIONS", "b101   NEW    0");
    assertThat(run().run("batches", "--json").out())
        .startsWith("{\"batchId\":\"b101\",\"state\":\"NEW\",\"operationCount\":0,");
    assertThat(run().run("batches", "--discard", "done"))
        .returns(ExitCodes.REJECTED, Run::exitCode)
        .extracting(Run::err)
        .asString()
        .contains("undo done");
  }

  @Test
  void afterADropAnIdWritesNothingAgainAndSaysSo() {
    run().in(SHOP).importing("-", "--id", "shop");

    assertThat(run().run("drop", "--yes").out())
        .isEqualTo("Dropped the store " + store + ", with 2 resources. That is its version 2.\n");

    assertThat(run().run("stores").out()).doesNotContain(store);
    assertThat(run().in(SHOP).importing("-", "--id", "shop").out())
        .contains("only repeated its outcome");
    assertThat(exported()).isEmpty();
  }
}

package dev.stagebatch.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoTest {
  @Test
  void showsBatchesABlockAUniqueKeyAQueryAndAnUndo(@TempDir Path directory) {
    ByteArrayOutputStream output = new ByteArrayOutputStream();

    Demo.run(directory.resolve("demo.db"), new PrintStream(output, true, UTF_8));

    assertThat(output.toString(UTF_8))
        .containsSubsequence(
            "CREATED order-line/l-1",
            "CREATED order/o-1",
            "CREATED customer/c-1",
            "2 violations",
            "order/o-2 refers to customer/c-9",
            "customer/c-1 is still referred to by order/o-1",
            "Customers in the store: [Ada]",
            "Attempt 1 reads a total of 19.90",
            "Attempt 2 reads a total of 24.90",
            "The total is 34.90",
            "login/second",
            "login/first",
            "100 orders have",
            "bulk-27: 999",
            "Orders now: 1.",
            "from the history: 1001.");
  }
}

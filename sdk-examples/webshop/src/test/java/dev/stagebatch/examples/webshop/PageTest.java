package dev.stagebatch.examples.webshop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the commands of the shop's page in the manual, against its temporary server. */
class PageTest {
  private static final Pattern EXCHANGE =
      Pattern.compile("(?m)^\\$ (curl .*)\\n((?:[^`\\n].*\\n)+)");

  @Test
  void eachEndpointAnswersCurlAsThePageShows() throws Exception {
    assumeTrue(hasCurl(), "This needs a shell, and curl 7.82 or later.");
    String page = Files.readString(Path.of("../../docs/webshop.md")).replace("\r\n", "\n");
    List<MatchResult> exchanges = EXCHANGE.matcher(page).results().toList();
    assertThat(exchanges)
        .hasSize((int) page.lines().filter(line -> line.startsWith("$")).count())
        .isNotEmpty();

    try (RunningShop shop = RunningShop.start(List.of(), "--stagebatch.url=embedded")) {
      for (MatchResult exchange : exchanges) {
        String command =
            exchange.group(1).replace("localhost:8080", shop.http().url()) + " -s --noproxy '*'";
        String shown = patternOf(exchange.group(2));
        if (command.contains("/sales")) {
          await().untilAsserted(() -> assertThat(run(command)).matches(shown));
        } else {
          assertThat(run(command)).as(command).matches(shown);
        }
      }
    }
  }

  /**
   * An indented line goes on from the one before, an ellipsis is any text, and headers may be
   * missing.
   */
  private static String patternOf(String shown) {
    return shown
        .replaceAll("\n +", "")
        .lines()
        .map(
            line ->
                Stream.of(line.split("…", -1))
                    .map(Pattern::quote)
                    .collect(Collectors.joining(".*")))
        .collect(Collectors.joining("\\s*\\R(?:.*\\R)*?", "", "(?:\\s*\\R.*)*"));
  }

  private static boolean hasCurl() {
    try {
      return run("curl --help all").contains("--json");
    } catch (IOException e) {
      return false;
    }
  }

  private static String run(String command) throws IOException {
    Process shell = new ProcessBuilder("sh", "-c", command).redirectErrorStream(true).start();
    return new String(shell.getInputStream().readAllBytes(), UTF_8);
  }
}

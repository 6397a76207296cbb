package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.server.access.Tokens;
import dev.stagebatch.store.routes.Access;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60) // a serve that wrongly starts would never return
class MainTest {
  @TempDir Path directory;

  private final Map<String, String> variables = new HashMap<>();
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @BeforeEach
  void keepAnyServerToThisTest() {
    variables.put("STAGEBATCH_DB", directory.resolve("db").toString());
    variables.put("STAGEBATCH_PORT", "0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                   | subcommand
          serv                                 | Did you mean
          serve --port 70000                   | 0 to 65535
          serve --port x                       | --port
          serve --retention 7                  | such as 7d
          serve --retention 0s                 | above 0
          serve --history 299s                 | at least 5 minutes
          serve --max-operations 0             | 1 or more
          serve --host 0.0.0.0                 | --allow-anonymous
          serve --allowed-host http://a        | without scheme or port
          serve --tokens DIR/none              | no such file
          serve --tokens DIR                   | Cannot read the token file
          serve --tls-keystore DIR/none        | no such file
          serve --db postgres://u:secret@h/d   | jdbc:postgresql://
          serve jdbc:postgresql:d?password=secret | Unmatched
          token --tokens DIR/t --access read   | --store
          token --tokens DIR/t --store a --access read --name a#b | token name
          token --tokens DIR/t --store a --access read --name sbt_x | as a token does
          token --tokens DIR/t --store a/b --access read | store name
          token --tokens DIR/t --store a --access all    | read or write
          token --tokens DIR/none/t --store a --access read | no such file
          """)
  void aMistakeIsExplainedWithoutAStackTrace(String line, String explanation) {
    assertThat(run(line)).isEqualTo(2);
    assertThat(err.toString()).contains(explanation).doesNotContain("\tat ", "Exception", "secret");
    assertThat(out.toString()).isEmpty();
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aPortInUseIsNamed() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThat(run("serve --port " + taken.getLocalPort())).isEqualTo(2);
      assertThat(err.toString()).contains("port " + taken.getLocalPort()).hasLineCount(1);
    }
  }

  @Test
  void aVariableStandsInForAnOptionThatIsNotGiven() throws IOException {
    variables.put("STAGEBATCH_TOKENS", directory.resolve("t").toString());
    variables.put("STAGEBATCH_STORE", "ignored");
    variables.put("STAGEBATCH_VERSION", "0.1.0");

    assertThat(run("token --store * --access write")).isZero();

    assertThat(Files.readString(directory.resolve("t"))).endsWith(" * write\n");
    assertThat(out.toString()).hasLineCount(1).startsWith("sbt_");
    Tokens.open(directory.resolve("t"))
        .check("Bearer " + out.toString().strip(), "any", Access.WRITE);
  }

  @Test
  void aBadVariableIsNamed() {
    variables.put("STAGEBATCH_IDLE_TIMEOUT", "soon");
    assertThat(run("serve")).isEqualTo(2);
    assertThat(err.toString()).contains("STAGEBATCH_IDLE_TIMEOUT");
  }

  @Test
  void aFlagSetToFalseStaysOff() {
    variables.put("STAGEBATCH_ALLOW_ANONYMOUS", "false");
    variables.put("STAGEBATCH_HOST", "0.0.0.0");
    assertThat(run("serve")).isEqualTo(2);
    assertThat(err.toString()).contains("Without tokens");
  }

  @ParameterizedTest
  @CsvSource({"serve, --retention", "import, --dry-run", "export, --url", "token, --access"})
  void everyCommandHasHelp(String command, String option) {
    assertThat(run(command + " --help")).isZero();
    assertThat(out.toString()).contains(option);
  }

  private int run(String line) {
    String[] args =
        Stream.of(line.split(" ", -1))
            .filter(arg -> !arg.isEmpty())
            .map(arg -> arg.replace("DIR", directory.toString()))
            .toArray(String[]::new);
    return Main.commandLine(variables)
        .setOut(new PrintWriter(out, true))
        .setErr(new PrintWriter(err, true))
        .execute(args);
  }
}

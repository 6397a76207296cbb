package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.protocol.AccessLevel;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.server.access.TokenAuthenticator;
import dev.stagebatch.server.access.TokenFile;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

@Timeout(60) // a serve that wrongly starts would never return
class MainTest {
  @TempDir Path directory;
  private ServerSocket unused;

  private final Map<String, String> variables = new HashMap<>();
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  @BeforeEach
  void keepAnyServerToThisTest() throws IOException {
    variables.put("STAGEBATCH_DB", directory.resolve("db").toString());
    variables.put("STAGEBATCH_PORT", "0");
    unused = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    variables.put("STAGEBATCH_URL", "http://127.0.0.1:" + unused.getLocalPort());
  }

  @AfterEach
  void close() throws IOException {
    unused.close();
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
          token --tokens DIR/t --list --revoke a | either
          token --tokens DIR/t --revoke a --store b | either
          token --tokens DIR/t --list          | no such file
          import                               | FILE
          import a.csv --number n              | Add --key
          import a.csv --key id --ref x        | lacks its target
          import a.csv --key id --key name     | several keys
          import a.csv b.csv --key a:id        | --key b:FIELD
          import a.csv --encoding ansi         | windows-1252
          import - --key id                    | --type
          import Büro.csv --key id             | --type
          drop --store a                       | --yes
          drop --yes                           | --store
          token --tokens DIR/t --store a --access read --name a#b | token name
          token --tokens DIR/t --store a --access read --name sbt_x | as a token does
          token --tokens DIR/t --store a/b --access read | store name
          token --tokens DIR/t --store a --access all    | read or write
          token --tokens DIR/none/t --store a --access read | no such file
          """)
  void aMistakeIsExplainedWithoutAStackTrace(String line, String explanation) {
    assertThat(run(line)).isEqualTo(2);
    assertThat(err.toString(UTF_8))
        .contains(explanation)
        .doesNotContain("\tat ", "Exception", "secret");
    assertThat(out.toString(UTF_8)).isEmpty();
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aPortInUseIsNamed() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThat(run("serve --port " + taken.getLocalPort())).isEqualTo(2);
      assertThat(err.toString(UTF_8)).contains("port " + taken.getLocalPort()).hasLineCount(1);
    }
  }

  @Test
  void aVariableStandsInForAnOptionThatIsNotGiven() throws IOException {
    variables.put("STAGEBATCH_TOKENS", directory.resolve("t").toString());
    variables.put("STAGEBATCH_STORE", "ignored");
    variables.put("STAGEBATCH_VERSION", "0.1.0");

    assertThat(run("token --store * --access write")).isZero();

    assertThat(Files.readString(directory.resolve("t"))).endsWith(" * write\n");
    assertThat(out.toString(UTF_8)).hasLineCount(1).startsWith("sbt_");
    TokenAuthenticator.open(directory.resolve("t"))
        .authenticate("Bearer " + out.toString(UTF_8).strip())
        .check("any", AccessLevel.WRITE);
  }

  @Test
  void aBadVariableIsNamed() {
    variables.put("STAGEBATCH_IDLE_TIMEOUT", "soon");
    assertThat(run("serve")).isEqualTo(2);
    assertThat(err.toString(UTF_8)).contains("STAGEBATCH_IDLE_TIMEOUT");
  }

  @Test
  void aFlagSetToFalseStaysOff() {
    variables.put("STAGEBATCH_ALLOW_ANONYMOUS", "false");
    variables.put("STAGEBATCH_HOST", "0.0.0.0");
    assertThat(run("serve")).isEqualTo(2);
    assertThat(err.toString(UTF_8)).contains("Without tokens");
  }

  @Test
  void noFlagCancelsItsVariable() {
    List<String> tried = new ArrayList<>();
    CommandLine root = commandLine();
    for (CommandLine command : root.getSubcommands().values()) {
      for (OptionSpec flag : command.getCommandSpec().options()) {
        EnvironmentDefaults on =
            new EnvironmentDefaults(Map.of(EnvironmentDefaults.variable(flag), "true"));
        if (flag.typeInfo().isBoolean() && on.defaultValue(flag) != null) {
          command.getCommandSpec().parser().collectErrors(true); // such as a missing parameter
          root.setDefaultValueProvider(on).parseArgs(command.getCommandName(), flag.longestName());
          assertThat(flag.<Boolean>getValue()).as(flag.longestName()).isTrue();
          tried.add(flag.longestName());
        }
      }
    }
    assertThat(tried).contains("--dry-run", "--allow-anonymous");
  }

  @ParameterizedTest
  @CsvSource({"serve, --retention", "import, --dry-run", "export, --url", "token, --access"})
  void everyCommandHasHelp(String command, String option) {
    assertThat(run(command + " --help")).isZero();
    assertThat(out.toString(UTF_8)).contains(option);
  }

  @Test
  void everyCommandHasAnExampleAndIsCompleted() {
    assertThat(run("generate-completion")).isZero();
    String script = out.toString(UTF_8);
    for (String command : commandLine().getSubcommands().keySet()) {
      assertThat(run(command + " --help")).isZero();
      assertThat(out.toString(UTF_8)).containsPattern("Example: .*stagebatch " + command);
      assertThat(script).contains("_picocli_stagebatch_" + command.replace("-", ""));
    }
  }

  @Test
  void onlyTheOptionsThatHaveHadAVariableHaveOneAndHistory() {
    Map<String, String> all = new HashMap<>();
    commandLine()
        .getSubcommands()
        .values()
        .forEach(
            command ->
                command
                    .getCommandSpec()
                    .options()
                    .forEach(option -> all.put(EnvironmentDefaults.variable(option), "x")));
    List<String> withVariable = new ArrayList<>();
    commandLine()
        .getSubcommands()
        .forEach(
            (name, command) ->
                command.getCommandSpec().options().stream()
                    .filter(option -> new EnvironmentDefaults(all).defaultValue(option) != null)
                    .forEach(option -> withVariable.add(name + " " + option.longestName())));

    assertThat(withVariable)
        .contains("serve --history", "log --store", "drop --url")
        .doesNotContain("drop --store")
        .filteredOn(option -> !option.matches("serve .*|.* --(url|store|timeout|cacert)"))
        .containsExactlyInAnyOrder(
            "import --id",
            "import --dry-run",
            "delete --dry-run",
            "restore --dry-run",
            "token --tokens",
            "token --access");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE"})
  void revokingRemovesEachLineOfItsTokensAndNothingElse(String encoding) throws IOException {
    Path file = directory.resolve("t");
    Charset charset = Charset.forName(encoding);
    String kept =
        "# Zoë\r\nsha256:"
            + "b".repeat(64)
            + " * read name=ci-2 # sha256:"
            + "a".repeat(64)
            + "\r\n";
    Files.writeString(
        file,
        "\uFEFFsha256:"
            + "a".repeat(64)
            + " shop write name=ci\r\n"
            + kept
            + " sha256:"
            + "A".repeat(64)
            + " logs read",
        charset);
    variables.putAll(Map.of("STAGEBATCH_TOKENS", file.toString(), "STAGEBATCH_STORE", "ignored"));
    assertThat(run("token --list")).isZero();
    assertThat(out.toString(UTF_8))
        .isEqualTo(
            """
    NAME  STORE  ACCESS  HASH
    ci    shop   write   aaaaaaaaaaaa
    -     logs   read    aaaaaaaaaaaa
    ci-2  *      read    bbbbbbbbbbbb
    """);

    assertThat(List.of(run("token --revoke ci"), run("token --revoke sbt_secret")))
        .containsExactly(0, 2);

    assertThat(Files.readString(file, charset)).isEqualTo("\uFEFF" + kept);
    assertThat(err.toString(UTF_8)).doesNotContain("secret");
    run("token --list --json");
    assertThat(out.toString(UTF_8))
        .isEqualTo(
            "{\"name\":\"ci-2\",\"store\":\"*\",\"access\":\"read\",\"hash\":\"bbbbbbbbbbbb\"}\n");
    run("token --revoke bbbbbbbbbbbb");
    assertThat(TokenFile.read(file).grants()).isEmpty();
  }

  private int run(String line) {
    String[] args =
        Stream.of(line.split(" ", -1))
            .filter(arg -> !arg.isEmpty())
            .map(arg -> arg.replace("DIR", directory.toString()))
            .toArray(String[]::new);
    out.reset();
    return commandLine().execute(args);
  }

  private CommandLine commandLine() {
    return Main.commandLine(
        new ProcessContext(
            InputStream.nullInputStream(),
            out,
            new PrintStream(err, true, UTF_8),
            false,
            variables),
        RequestSizeLimit.DEFAULT);
  }

  @Test
  void helpIsACommandAndDescribesEachOtherOneWhole() {
    assertThat(run("help restore")).isZero();
    assertThat(out.toString(UTF_8)).contains("--to").doesNotContain("drop");

    assertThat(run("help")).isZero();
    String overview = out.toString(UTF_8).replaceAll("\\s+", " ");
    assertThat(commandLine().getSubcommands().values())
        .hasSizeGreaterThan(15)
        .allSatisfy(
            command ->
                assertThat(overview)
                    .contains(command.getCommandSpec().usageMessage().description()));
  }
}

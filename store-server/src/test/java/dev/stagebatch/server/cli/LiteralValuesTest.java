package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

/** The command takes variables and arguments as they are, although picocli can expand both. */
@Timeout(20) // a serve that wrongly starts would never return
class LiteralValuesTest {
  private static final List<String> TEXTS =
      List.of(
          "pa$$word",
          "$",
          "$$$",
          "${DATABASE_URL}",
          "a${user.name}b",
          "$${user.name}",
          "$$${sys:user.name}",
          "${env:PATH}",
          "${unset:-fallback}",
          "${COMMAND-NAME}",
          "${unclosed",
          "%n\\$",
          "\"quoted\"");

  @TempDir Path directory;
  private final Map<String, String> variables = new HashMap<>();
  private final ByteArrayOutputStream output = new ByteArrayOutputStream();

  @ParameterizedTest
  @CsvSource({
    "serve, --db",
    "serve, --tls-keystore",
    "serve, --tokens",
    "stores, --url",
    "export, --store",
    "import file, --id"
  })
  void aVariableAndAnArgumentKeepEveryCharacter(String command, String option) {
    String variable =
        EnvironmentDefaults.variable(parse(command).getCommandSpec().findOption(option));

    for (String text : TEXTS) {
      variables.clear();
      assertThat(valueOf(option, parse(command + " " + option + " " + text))).isEqualTo(text);
      variables.put(variable, text);
      assertThat(valueOf(option, parse(command))).isEqualTo(text);
      assertThat(new EnvironmentDefaults(variables).get(variable))
          .as("as a password")
          .isEqualTo(text);
    }
  }

  @Test
  void anArgumentThatNamesAFileAfterAnAtSignIsNotReplacedByItsContent() throws IOException {
    String argument = "@" + Files.writeString(directory.resolve("arguments"), "other.db");

    assertThat(valueOf("--db", parse("serve --db " + argument))).isEqualTo(argument);
  }

  @Test
  void aPlaceholderThatNothingHasExpandedDoesNotBecomeAnEmptyDatabase() {
    variables.put("STAGEBATCH_DB", directory + "/${NAME}.db");

    assertThat(commandLine().execute("serve", "--port=0")).isEqualTo(2);

    assertThat(output.toString(UTF_8)).contains("STAGEBATCH_DB", "--db");
    assertThat(directory).isEmptyDirectory();
  }

  private static String valueOf(String option, CommandLine command) {
    return String.valueOf(command.getCommandSpec().findOption(option).<Object>getValue());
  }

  private CommandLine parse(String line) {
    return commandLine().parseArgs(line.split(" ", -1)).asCommandLineList().get(1);
  }

  private CommandLine commandLine() {
    PrintStream err = new PrintStream(output, true, UTF_8);
    return Main.commandLine(
        new ProcessContext(InputStream.nullInputStream(), output, err, false, variables),
        RequestSizeLimit.DEFAULT);
  }
}

package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.server.cli.terminal.DurationConverter;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.metrics.ServerMetrics;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.time.Duration;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code stagebatch} command. */
@Command(
    name = "stagebatch",
    description = "Atomic, exactly-once batches of interdependent resources.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    footer = {
      "%nExample: stagebatch import customers.csv --key id",
      "--url, --store and --timeout can also be set as STAGEBATCH_URL and so on.",
      "Exit codes: 0 done, 1 rejected by the store or faults found,",
      "2 bad usage or file, 3 store unreachable or outcome unknown."
    })
public final class Main {
  private static final String LOG_SETTINGS = "logback.configurationFile";

  private Main() {}

  /** Runs the command, and exits with its code. */
  public static void main(String[] args) {
    // Under its usual name, the file would also configure a program that embeds the server.
    if (System.getProperty(LOG_SETTINGS) == null) {
      System.setProperty(LOG_SETTINGS, "dev/stagebatch/server/cli/logback.xml");
    }
    System.exit(commandLine(ProcessContext.ofProcess(), RequestSizeLimit.DEFAULT).execute(args));
  }

  static CommandLine commandLine(ProcessContext shell, RequestSizeLimit requestSize) {
    EnvironmentDefaults environment = new EnvironmentDefaults(shell.environment());
    CommandLine completion = new CommandLine(new AutoComplete.GenerateCompletion());
    completion
        .getCommandSpec()
        .usageMessage()
        .description("Prints a script that completes this command in bash and zsh.")
        .footer("%nExample: source <(stagebatch generate-completion)");
    return new CommandLine(new Main())
        .addSubcommand(new ServeCommand())
        .addSubcommand(new ImportCommand(shell, requestSize))
        .addSubcommand(new ExportCommand(shell))
        .addSubcommand(new StoresCommand(shell))
        .addSubcommand(new GetCommand(shell))
        .addSubcommand(new LogCommand(shell))
        .addSubcommand(new UndoCommand(shell, requestSize))
        .addSubcommand(new BatchesCommand(shell))
        .addSubcommand(new IndexesCommand(shell))
        .addSubcommand(new DropCommand(shell))
        .addSubcommand(new CopyCommand(shell))
        .addSubcommand(new VerifyCommand(shell))
        .addSubcommand(new TokenCommand(shell))
        .addSubcommand(completion)
        .setOut(new PrintWriter(shell.out(), true, UTF_8))
        .setErr(new PrintWriter(shell.err(), true, UTF_8))
        .setExpandAtFiles(false)
        .setDefaultValueProvider(environment)
        .registerConverter(Duration.class, DurationConverter::parse)
        .setParameterExceptionHandler((e, args) -> misused(e, environment))
        .setExecutionExceptionHandler((e, command, parsed) -> failed(e, command));
  }

  private static int misused(ParameterException e, EnvironmentDefaults environment) {
    CommandLine command = e.getCommandLine();
    complain(e, command);
    if (e.getArgSpec() != null && environment.defaultValue(e.getArgSpec()) != null) {
      command
          .getErr()
          .println(EnvironmentDefaults.variable(e.getArgSpec()) + " is set; check it too.");
    }
    UnmatchedArgumentException.printSuggestions(e, command.getErr());
    command.getErr().println("See \"" + command.getCommandSpec().qualifiedName() + " --help\".");
    return ExitCodes.BAD_USAGE_OR_FILE;
  }

  private static int failed(Exception e, CommandLine command) {
    if (e instanceof IllegalArgumentException || e instanceof UncheckedIOException) {
      complain(e, command);
      return ExitCodes.BAD_USAGE_OR_FILE;
    } else if (e instanceof IllegalStateException) {
      complain(e, command);
    } else {
      e.printStackTrace(command.getErr());
    }
    return ExitCodes.NO_ANSWER;
  }

  /** A JDBC URL in the wrong place is echoed, and may hold a password. */
  private static void complain(Exception e, CommandLine command) {
    String message = String.valueOf(e.getMessage());
    command.getErr().println(message.replaceAll("(?i)(password=)[^&\\s]*", "$1***"));
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"stagebatch " + ServerMetrics.VERSION};
    }
  }
}

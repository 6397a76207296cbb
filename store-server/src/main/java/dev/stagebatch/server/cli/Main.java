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

/** The entry point of the {@code stagebatch} command. */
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

  public static void main(String[] args) {
    // The file is not at Logback's default path, or it would configure apps that embed the server.
    if (System.getProperty(LOG_SETTINGS) == null) {
      System.setProperty(LOG_SETTINGS, "dev/stagebatch/server/cli/logback.xml");
    }
    System.exit(commandLine(ProcessContext.ofProcess(), RequestSizeLimit.DEFAULT).execute(args));
  }

  static CommandLine commandLine(ProcessContext process, RequestSizeLimit requestSize) {
    EnvironmentDefaults environment = new EnvironmentDefaults(process.environment());
    CommandLine completion = new CommandLine(new AutoComplete.GenerateCompletion());
    completion
        .getCommandSpec()
        .usageMessage()
        .description("Prints a script that completes this command in bash and zsh.")
        .footer("%nExample: source <(stagebatch generate-completion)");
    return new CommandLine(new Main())
        .addSubcommand(new ServeCommand())
        .addSubcommand(new ImportCommand(process, requestSize))
        .addSubcommand(new ExportCommand(process))
        .addSubcommand(new StoresCommand(process))
        .addSubcommand(new GetCommand(process))
        .addSubcommand(new LogCommand(process))
        .addSubcommand(new UndoCommand(process, requestSize))
        .addSubcommand(new BatchesCommand(process))
        .addSubcommand(new IndexesCommand(process))
        .addSubcommand(new DropCommand(process))
        .addSubcommand(new CopyCommand(process))
        .addSubcommand(new VerifyCommand(process))
        .addSubcommand(new TokenCommand(process))
        .addSubcommand(completion)
        .setOut(new PrintWriter(process.out(), true, UTF_8))
        .setErr(new PrintWriter(process.err(), true, UTF_8))
        .setExpandAtFiles(false)
        .setDefaultValueProvider(environment)
        .registerConverter(Duration.class, DurationConverter::parse)
        .setParameterExceptionHandler((e, args) -> handleUsageError(e, environment))
        .setExecutionExceptionHandler((e, command, parsed) -> handleFailure(e, command));
  }

  private static int handleUsageError(ParameterException e, EnvironmentDefaults environment) {
    CommandLine command = e.getCommandLine();
    printError(e, command);
    if (e.getArgSpec() != null && environment.defaultValue(e.getArgSpec()) != null) {
      command
          .getErr()
          .println(EnvironmentDefaults.variable(e.getArgSpec()) + " is set; check it too.");
    }
    UnmatchedArgumentException.printSuggestions(e, command.getErr());
    command.getErr().println("See \"" + command.getCommandSpec().qualifiedName() + " --help\".");
    return ExitCodes.BAD_USAGE_OR_FILE;
  }

  private static int handleFailure(Exception e, CommandLine command) {
    if (e instanceof IllegalArgumentException || e instanceof UncheckedIOException) {
      printError(e, command);
      return ExitCodes.BAD_USAGE_OR_FILE;
    } else if (e instanceof IllegalStateException) {
      printError(e, command);
    } else {
      e.printStackTrace(command.getErr());
    }
    return ExitCodes.NO_ANSWER;
  }

  /** Prints the error with passwords masked, since the message may quote a misplaced JDBC URL. */
  private static void printError(Exception e, CommandLine command) {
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

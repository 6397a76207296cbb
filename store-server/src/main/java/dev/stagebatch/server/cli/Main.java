package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.server.cli.query.WhereClause;
import dev.stagebatch.server.cli.remote.PointInHistory;
import dev.stagebatch.server.cli.terminal.DurationConverter;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.metrics.BuildVersion;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.security.Security;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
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
      "--url, --store, --timeout and --cacert can be set as STAGEBATCH_URL and so on.",
      "Exit codes: 0 done, 1 rejected by the store or faults found,",
      "2 bad usage or file, 3 store unreachable or outcome unknown."
    })
public final class Main {
  private static final String LOG_SETTINGS = "logback.configurationFile";

  /** The commands that open a database or a token file. The others only talk to a server. */
  private static final Set<String> LOCAL = Set.of("serve", "copy", "verify", "token");

  private static final List<String> COMMANDS =
      List.of(
          "serve",
          "import",
          "export",
          "stores",
          "get",
          "query",
          "log",
          "delete",
          "undo",
          "restore",
          "batches",
          "indexes",
          "followers",
          "drop",
          "copy",
          "verify",
          "token",
          "generate-completion",
          "help");

  /** The commands that need to know all the others. */
  private static final Set<String> ABOUT_OTHERS = Set.of("generate-completion", "help");

  private Main() {}

  public static void main(String[] args) {
    ProcessContext process = ProcessContext.ofProcess();
    configureLogging(args, process.environment());
    skipTlsProvidersIfUnused(args, process.environment());
    // Picocli would load these classes for its converters, which no option uses.
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
    System.exit(commandLine(process, RequestSizeLimit.DEFAULT, args).execute(args));
  }

  /** Starts Logback only if it is wanted, because that takes longer than a short command does. */
  private static void configureLogging(String[] args, Map<String, String> environment) {
    if (System.getProperty(LOG_SETTINGS) != null) {
      return;
    }
    // The file is not at Logback's default path, or it would configure apps that embed the server.
    System.setProperty(LOG_SETTINGS, "dev/stagebatch/server/cli/logback.xml");
    if (isRemote(args) && !environment.containsKey("STAGEBATCH_LOG_LEVEL")) {
      System.setProperty("slf4j.provider", "org.slf4j.helpers.NOP_FallbackServiceProvider");
      System.setProperty("slf4j.internal.verbosity", "WARN");
    }
  }

  /**
   * OkHttp makes the JDK load every security provider, which is slow. Plain HTTP needs only the
   * first, for SHA-256, and the JDK skips the entries that repeat it.
   */
  private static void skipTlsProvidersIfUnused(String[] args, Map<String, String> environment) {
    String mayNameTheUrl =
        String.join(" ", args).concat(environment.getOrDefault("STAGEBATCH_URL", ""));
    if (isRemote(args)
        && !mayNameTheUrl.toLowerCase(Locale.ROOT).contains("https")
        && "SUN".equals(Security.getProperty("security.provider.1"))) {
      for (int i = 2;
          Security.getProperty("security.provider.".concat(String.valueOf(i))) != null;
          i++) {
        Security.setProperty("security.provider.".concat(String.valueOf(i)), "SUN");
      }
    }
  }

  private static boolean isRemote(String[] args) {
    return args.length > 0 && COMMANDS.contains(args[0]) && !LOCAL.contains(args[0]);
  }

  /** If the arguments name a command, only that command's classes are loaded. */
  static CommandLine commandLine(
      ProcessContext process, RequestSizeLimit requestSize, String... args) {
    EnvironmentDefaults environment = new EnvironmentDefaults(process.environment());
    CommandLine root = new CommandLine(new Main());
    boolean namesOne =
        args.length > 0 && COMMANDS.contains(args[0]) && !ABOUT_OTHERS.contains(args[0]);
    for (String name : namesOne ? List.of(args[0]) : COMMANDS) {
      root.addSubcommand(name, command(name, process, requestSize));
    }
    return root.setOut(new PrintWriter(process.out(), true, UTF_8))
        .setErr(new PrintWriter(process.err(), true, UTF_8))
        .setExpandAtFiles(false)
        .setDefaultValueProvider(environment)
        .registerConverter(Duration.class, DurationConverter::parse)
        .registerConverter(PointInHistory.class, PointInHistory::parse)
        .registerConverter(WhereClause.class, WhereClause::parse)
        .setParameterExceptionHandler((e, given) -> handleUsageError(e, environment))
        .setExecutionExceptionHandler((e, command, parsed) -> handleFailure(e, command));
  }

  private static Object command(String name, ProcessContext process, RequestSizeLimit requestSize) {
    return switch (name) {
      case "serve" -> new ServeCommand();
      case "import" -> new ImportCommand(process, requestSize);
      case "export" -> new ExportCommand(process);
      case "stores" -> new StoresCommand(process);
      case "get" -> new GetCommand(process);
      case "query" -> new QueryCommand(process);
      case "log" -> new LogCommand(process);
      case "delete" -> new DeleteCommand(process, requestSize);
      case "undo" -> new UndoCommand(process, requestSize);
      case "restore" -> new RestoreCommand(process, requestSize);
      case "batches" -> new BatchesCommand(process);
      case "indexes" -> new IndexesCommand(process);
      case "followers" -> new FollowersCommand(process);
      case "drop" -> new DropCommand(process);
      case "copy" -> new CopyCommand(process);
      case "verify" -> new VerifyCommand(process);
      case "token" -> new TokenCommand(process);
      case "generate-completion" ->
          described(
              new AutoComplete.GenerateCompletion(),
              "Prints a script that completes this command in bash and zsh.",
              "source <(stagebatch generate-completion)");
      case "help" ->
          described(
              new CommandLine.HelpCommand(),
              "Shows how to use a command.",
              "stagebatch help import");
      default -> throw new AssertionError(name);
    };
  }

  /**
   * Gives one of picocli's own commands a description and an example in the style of the others.
   */
  private static CommandLine described(Object command, String description, String example) {
    CommandLine line = new CommandLine(command);
    line.getCommandSpec()
        .usageMessage()
        .header(new String[0])
        .description(description)
        .footer("%nExample: " + example);
    return line;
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
      return new String[] {"stagebatch " + BuildVersion.TEXT};
    }
  }
}

package dev.stagebatch.server.cli.terminal;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Supplies option defaults from STAGEBATCH_* environment variables, ignoring empty ones. */
public record EnvironmentDefaults(Map<String, String> variables) implements IDefaultValueProvider {
  /**
   * The {@code fallbackValue} of every flag that has a variable. Without it, picocli sets a given
   * flag to the opposite of its default, so the flag would cancel its variable.
   */
  public static final String FLAG_GIVEN = "true";

  // Outside the serve command, only these options have a variable. The remaining options are
  // specific to a single run.
  private static final Set<String> WITH_VARIABLE =
      Set.of("--url", "--store", "--timeout", "--cacert", "--tokens", "--access", "--id");

  /**
   * Returns the variable's value with each {@code $} doubled, since picocli would otherwise expand
   * {@code ${NAME}} in it. Expansion cannot be switched off, because picocli's own options need it.
   */
  @Override
  public @Nullable String defaultValue(ArgSpec argument) {
    String value =
        argument instanceof OptionSpec option
                && !option.usageHelp()
                && !option.versionHelp()
                && hasVariable(option.command().name(), option.longestName())
            ? get(variable(option))
            : null;
    return value == null ? null : value.replace("$", "$$");
  }

  public @Nullable String get(String name) {
    String value = variables.get(name);
    return value == null || value.isEmpty() ? null : value;
  }

  public static String variable(ArgSpec option) {
    String name = ((OptionSpec) option).longestName().replaceFirst("^-+", "");
    return "STAGEBATCH_" + name.replace('-', '_').toUpperCase(Locale.ROOT);
  }

  private static boolean hasVariable(String command, String option) {
    return switch (String.join(" ", command, option)) {
      case "import --dry-run", "delete --dry-run", "restore --dry-run" -> true;
      case "drop --store" -> false;
      default -> command.equals("serve") || WITH_VARIABLE.contains(option);
    };
  }

  /** Omits the variables, since some of them are secrets. */
  @Override
  public String toString() {
    return "the environment";
  }
}

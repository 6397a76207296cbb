package dev.stagebatch.server.cli;

import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives an option that is not on the command line the value of its variable, unless empty. */
record Environment(Map<String, String> variables) implements IDefaultValueProvider {
  /** These say what one run is about, and must not be picked up by accident. */
  private static final Set<String> WITHOUT_VARIABLE = Set.of("--name", "--drop", "--json");

  @Override
  public @Nullable String defaultValue(ArgSpec argument) {
    return argument instanceof OptionSpec option
            && !option.usageHelp()
            && !option.versionHelp()
            && !WITHOUT_VARIABLE.contains(option.longestName())
        ? get(variable(option))
        : null;
  }

  @Nullable String get(String name) {
    String value = variables.get(name);
    return value == null || value.isEmpty() ? null : value;
  }

  static String variable(ArgSpec option) {
    String name = ((OptionSpec) option).longestName().replaceFirst("^-+", "");
    return "STAGEBATCH_" + name.replace('-', '_').toUpperCase(Locale.ROOT);
  }

  /** Leaves the variables out, since some are secrets. */
  @Override
  public String toString() {
    return "the environment";
  }
}

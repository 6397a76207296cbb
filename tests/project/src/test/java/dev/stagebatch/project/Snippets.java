package dev.stagebatch.project;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The marked regions of Java sources, and the fences of a page that must repeat them. */
final class Snippets {
  private static final Pattern START = Pattern.compile("\\s*// snippet: (\\S+)\\s*");
  private static final Pattern END = Pattern.compile("\\s*// end snippet\\s*");
  private static final Pattern FENCE =
      Pattern.compile(
          "(?ms)^(?: *<!-- snippet: (\\S+) -->\\n)? *(```+|~~~+) *(?i:java|kotlin)\\b[^\\n]*\\n(.*?)^ *\\2");

  private static final Pattern JAVADOC_EXAMPLE =
      Pattern.compile("(?s)<pre>\\{@code\\n(.*?)\\n *\\* }</pre>");

  private final Map<String, String> byName = new TreeMap<>();

  void addSource(String source) {
    List<String> lines = source.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      Matcher start = START.matcher(lines.get(i));
      if (start.matches()) {
        add(start.group(1), lines.subList(i + 1, lines.size()));
      }
    }
  }

  List<String> faultsIn(String page) {
    List<String> faults = new ArrayList<>();
    for (Matcher fence = FENCE.matcher(page); fence.find(); ) {
      String name = fence.group(1);
      String shown = tidy(fence.group(3));
      if (name == null) {
        faults.add(
            "A Java or Kotlin fence needs <!-- snippet: NAME --> on the line before:\n" + shown);
      } else if (!byName.containsKey(name)) {
        faults.add("No source marks the snippet " + name + ".");
      } else if (!byName.get(name).equals(shown)) {
        faults.add("The snippet " + name + " differs from its source:\n" + byName.get(name));
      }
    }
    return faults;
  }

  /** Returns the code examples in a source file's Javadoc. */
  static List<String> examplesIn(String source) {
    return JAVADOC_EXAMPLE
        .matcher(source)
        .results()
        .map(example -> tidy(example.group(1).replaceAll("(?m)^ *\\* ?", "")))
        .toList();
  }

  boolean has(String code) {
    return byName.containsValue(code);
  }

  private void add(String name, List<String> rest) {
    List<String> body = rest.stream().takeWhile(END.asMatchPredicate().negate()).toList();
    if (body.size() == rest.size()) {
      throw new IllegalArgumentException("The snippet " + name + " has no end.");
    }
    if (byName.put(name, tidy(String.join("\n", body))) != null) {
      throw new IllegalArgumentException("Two sources mark the snippet " + name + ".");
    }
  }

  /** The formatter puts blank lines around the markers as it sees fit. */
  private static String tidy(String code) {
    return code.stripTrailing().stripIndent().replaceFirst("^\\n+", "");
  }
}

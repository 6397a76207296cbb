package dev.stagebatch.project;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ManualTest {
  private static final Snippets SNIPPETS = new Snippets();

  @BeforeAll
  static void readSources() {
    Project.sourceFiles().stream().map(Project::read).forEach(SNIPPETS::addSource);
  }

  static List<Path> pages() {
    return Project.pages();
  }

  @ParameterizedTest
  @MethodSource("pages")
  void javaSnippetsAreThoseOfCompiledCode(Path page) {
    assertThat(SNIPPETS.faultsIn(Project.read(page))).as("%s", page).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "MyClient",
        "BatchRequest",
        "Transaction",
        "ResourceType",
        "Query",
        "Field",
        "History"
      })
  void theJavadocOfEachMainTypeShowsCompiledCode(String type) {
    Path source = Project.ROOT.resolve("sdk-core/src/main/java/dev/stagebatch/" + type + ".java");

    assertThat(Snippets.examplesIn(Project.read(source))).isNotEmpty().allMatch(SNIPPETS::has);
  }

  @ParameterizedTest
  @MethodSource("pages")
  void relativeLinksLeadSomewhere(Path page) {
    assertThat(Links.brokenIn(page)).as("broken links in %s", page).isEmpty();
  }

  @Test
  void theReadmeListsEveryPage() {
    assertThat(Project.read(Project.ROOT.resolve("README.md")))
        .contains(
            Project.list(Project.ROOT.resolve("docs"))
                .map(page -> "(docs/" + page.getFileName() + ")")
                .filter(link -> link.endsWith(".md)"))
                .toList());
  }

  @Test
  void theArchitectureNamesOnlyClassesThatExist() {
    List<String> classes =
        Project.sourceFiles().stream()
            .map(file -> file.getFileName().toString().replace(".java", ""))
            .toList();

    assertThat(
            Pattern.compile("`([A-Z][a-z]\\w*)[`.]")
                .matcher(Project.read(Project.ROOT.resolve("docs/architecture.md")))
                .results()
                .map(name -> name.group(1)))
        .isNotEmpty()
        .isSubsetOf(classes);
  }

  @Test
  void aStaleUnknownOrUnmarkedFenceIsAFault() {
    Snippets snippets = new Snippets();
    snippets.addSource("  // snippet: one\n  int one = 1;\n\n  // end snippet\n");
    String fence = "```java\nint one = 1;\n```\n";

    assertThat(snippets.faultsIn("<!-- snippet: one -->\n" + fence)).isEmpty();
    assertThat(snippets.faultsIn("<!-- snippet: one -->\n" + fence.replace('1', '2'))).hasSize(1);
    assertThat(snippets.faultsIn("<!-- snippet: two -->\n" + fence)).hasSize(1);
    assertThat(snippets.faultsIn(fence)).hasSize(1);
  }

  @Test
  void aLinkToAMissingFileOrHeadingIsBroken(@TempDir Path directory) throws IOException {
    Path page =
        Files.writeString(
            directory.resolve("a.md"),
            "# Read `this`, first\n[a](a.md#read-this-first) [b](b.md) [c](#other) [d](https://example.org)");

    assertThat(Links.brokenIn(page)).containsExactly("b.md", "#other");
  }
}

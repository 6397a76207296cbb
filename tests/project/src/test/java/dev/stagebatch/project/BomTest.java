package dev.stagebatch.project;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class BomTest {
  private static final String BOM = Project.read(Project.ROOT.resolve("stagebatch-bom/pom.xml"));

  @Test
  void listsExactlyThePublishedModules() {
    List<String> published =
        Project.modules().stream()
            .filter(module -> !module.endsWith("stagebatch-bom"))
            .filter(
                module -> !Project.read(module.resolve("pom.xml")).contains("<unpublished>true"))
            .map(module -> module.getFileName().toString())
            .toList();

    assertThat(all("<artifactId>(.*)</artifactId>\\s*<version>\\$\\{project.version}", BOM))
        .containsExactlyInAnyOrderElementsOf(published);
  }

  @Test
  void hasTheProjectsVersionAsTheManualDoes() {
    String version = "<artifactId>stagebatch-\\w+</artifactId>\\s*<version>(.*)</version>";
    List<String> project = all(version, Project.read(Project.ROOT.resolve("pom.xml")));

    assertThat(all(version, BOM)).hasSize(1).isEqualTo(project);
    assertThat(all(version, Project.read(Project.ROOT.resolve("docs/start.md"))))
        .isEqualTo(project);
  }

  private static List<String> all(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }
}

package dev.stagebatch.project;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whatever is public is supported for good, so it changes only together with api.txt. */
class PublicApiTest {
  private static final List<String> PACKAGES =
      List.of(
          "sdk-core/src/main/java/dev/stagebatch",
          "sdk-embedded/src/main/java/dev/stagebatch/embedded",
          "sdk-http/src/main/java/dev/stagebatch/http",
          "sdk-jdbc/src/main/java/dev/stagebatch/jdbc",
          "sdk-spring/src/main/java/dev/stagebatch/spring",
          "sdk-spring-data/src/main/java/dev/stagebatch/spring/data",
          "sdk-testkit/src/main/java/dev/stagebatch/testkit",
          "store-server/src/main/java/dev/stagebatch/server");

  @Test
  void theApiIsExactlyTheListedOne() throws IOException {
    List<String> actual = api().stream().map(Declaration::signature).toList();
    Path written = Files.write(Path.of("target", "api.txt"), actual).toAbsolutePath();

    assertThat(actual)
        .as("If the change is meant, copy %s over api.txt", written)
        .containsExactlyElementsOf(Files.readAllLines(Project.ROOT.resolve("api.txt")));
  }

  @Test
  void allOfItHasJavadoc() throws IOException {
    assertThat(api()).isNotEmpty().allMatch(Declaration::documented);
  }

  @Test
  void anUndocumentedMemberIsNoticedAndAHiddenOneIsNot(@TempDir Path directory) throws IOException {
    Path source =
        Files.writeString(
            directory.resolve("A.java"),
            "package p; /** A. */ public interface A { int b(long c); private void d() {} }");

    assertThat(Declaration.in(List.of(source)))
        .containsExactly(
            new Declaration("interface p.A", true), new Declaration("  int b(long)", false));
  }

  @Test
  void theModulesExportNothingElse() throws IOException {
    assertThat(exportsToEveryone("sdk-core")).containsExactly("dev.stagebatch");
    assertThat(exportsToEveryone("sdk-http")).containsExactly("dev.stagebatch.http");
    assertThat(exportsToEveryone("sdk-jdbc")).containsExactly("dev.stagebatch.jdbc");
  }

  private static List<Declaration> api() throws IOException {
    return Declaration.in(
        PACKAGES.stream()
            .map(Project.ROOT::resolve)
            .flatMap(Project::list)
            .filter(file -> file.toString().endsWith(".java"))
            .toList());
  }

  private static List<String> exportsToEveryone(String module) throws IOException {
    return Project.descriptor(module).exports().stream()
        .filter(exports -> !exports.isQualified())
        .map(ModuleDescriptor.Exports::source)
        .toList();
  }
}

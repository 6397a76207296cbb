package dev.stagebatch.project;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses MAIN =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.stagebatch");

  @Test
  void dependenciesBetweenPackagesPointOneWay() {
    slices().assignedFrom(new Packages()).should().beFreeOfCycles().check(MAIN);
  }

  @ParameterizedTest
  @CsvSource({
    "dev.stagebatch,            ''",
    "dev.stagebatch.internal.., ''",
    "dev.stagebatch.http..,     http",
    "dev.stagebatch.store..,    store",
    "dev.stagebatch.spring..,   spring http",
    "dev.stagebatch.testkit..,  testkit http store",
    "dev.stagebatch.server..,   server http store",
    "dev.stagebatch.examples.., examples http server"
  })
  void aModuleKnowsOnlyTheCoreAndThoseBelowIt(String packages, String allowed) {
    String[] others =
        Stream.of("http", "store", "spring", "testkit", "server", "examples")
            .filter(module -> !allowed.contains(module))
            .map(module -> "dev.stagebatch." + module + "..")
            .toArray(String[]::new);

    forbid(packages, others);
  }

  @Test
  void theCoresKnowNeitherHttpNorSql() {
    for (String core :
        List.of("dev.stagebatch", "..stagebatch.internal..", "..stagebatch.store..")) {
      forbid(
          core, "okhttp3..", "org.eclipse.jetty..", "java.net.http..", "java.sql..", "javax.sql..");
    }
  }

  @Test
  void theExamplesUseOnlyThePublicApi() {
    forbid("dev.stagebatch.examples..", "dev.stagebatch.internal..", "dev.stagebatch.server.*..");
  }

  /** The modules without a descriptor compile on the class path, where no export is checked. */
  @Test
  void eachInternalPackageIsExportedToExactlyTheModulesThatUseIt() throws IOException {
    Map<String, Set<String>> users = new TreeMap<>();
    for (JavaClass type : MAIN) {
      Matcher module =
          Pattern.compile("dev\\.stagebatch\\.(?!internal)[a-z]+").matcher(type.getPackageName());
      if (module.lookingAt()) {
        type.getDirectDependenciesFromSelf().stream()
            .map(dependency -> dependency.getTargetClass().getPackageName())
            .filter(used -> used.startsWith("dev.stagebatch.internal."))
            .forEach(used -> users.computeIfAbsent(used, p -> new TreeSet<>()).add(module.group()));
      }
    }

    assertThat(
            Project.descriptor("sdk-core").exports().stream()
                .filter(ModuleDescriptor.Exports::isQualified)
                .collect(
                    Collectors.toMap(exports -> exports.source(), exports -> exports.targets())))
        .isEqualTo(users);
  }

  private static void forbid(String packages, String... targets) {
    noClasses()
        .that()
        .resideInAPackage(packages)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(targets)
        .check(MAIN);
  }

  /** Each package by itself, but the API and the wire records, which are made of each other. */
  private static final class Packages implements SliceAssignment {
    @Override
    public SliceIdentifier getIdentifierOf(JavaClass type) {
      String name = type.getPackageName();
      return SliceIdentifier.of(
          name.equals("dev.stagebatch.internal.wire") ? "dev.stagebatch" : name);
    }

    @Override
    public String getDescription() {
      return "packages";
    }
  }
}

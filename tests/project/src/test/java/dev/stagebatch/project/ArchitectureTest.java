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
import org.junit.jupiter.params.provider.FieldSource;

class ArchitectureTest {
  private static final JavaClasses MAIN =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.stagebatch");

  /** Each module's packages from the bottom up. A package knows only those before it. */
  static final List<String> LAYERS =
      List.of(
          "internal: common json field introspection codec binding resource totals query batch feed protocol transaction client",
          "store: storage format keys layout index history sort verify query rules settings ledger commit staging scheduler engine routes",
          "database: sql sqlite postgres rocks",
          "server: access admission metrics jetty cli.terminal cli.remote cli.query cli.files cli.records cli");

  @Test
  void dependenciesBetweenPackagesPointOneWay() {
    slices().assignedFrom(new Packages()).should().beFreeOfCycles().check(MAIN);
  }

  @ParameterizedTest
  @FieldSource("LAYERS")
  void aPackageKnowsOnlyThoseBelowIt(String layers) {
    String module = "dev.stagebatch." + layers.substring(0, layers.indexOf(':')) + ".";
    List<String> order = Stream.of(layers.split(" ")).skip(1).map(name -> module + name).toList();

    assertThat(filesByPackage().keySet())
        .filteredOn(name -> name.startsWith(module))
        .containsExactlyInAnyOrderElementsOf(order);
    for (int i = 0; i < order.size() - 1; i++) {
      forbid(order.get(i), order.subList(i + 1, order.size()).toArray(String[]::new));
    }
  }

  /** The public classes are made of the layers up to {@code batch}, and those use them in turn. */
  @Test
  void theApiKnowsNothingOfTheClientThatImplementsIt() {
    forbid(
        "dev.stagebatch",
        Stream.of("feed", "protocol", "transaction", "client")
            .map(name -> "dev.stagebatch.internal." + name)
            .toArray(String[]::new));
  }

  @Test
  void theCodecKnowsNoResourceOrBatch() {
    for (String layer : List.of("codec", "introspection", "binding")) {
      forbid("dev.stagebatch.internal." + layer, "dev.stagebatch");
    }
  }

  @Test
  void noInternalPackageHasMoreThanTwentyOneFiles() {
    Map<String, Long> files = new TreeMap<>(filesByPackage());
    files
        .keySet()
        .removeIf(name -> !name.matches("dev.stagebatch.(internal|store|database|server)\\..*"));

    assertThat(files)
        .isNotEmpty()
        .allSatisfy((name, count) -> assertThat(count).as(name).isLessThanOrEqualTo(21));
  }

  @Test
  void noTwoTopLevelClassesHaveTheSameName() {
    assertThat(
            product()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info")))
        .isNotEmpty()
        .doesNotHaveDuplicates();
  }

  @Test
  void noClassIsLoadedByItsNameButThoseThatValuesName() {
    assertThat(
            product()
                .flatMap(type -> type.getMethodCallsFromSelf().stream())
                .filter(call -> call.getName().matches("forName|loadClass"))
                .filter(call -> call.getTargetOwner().getName().startsWith("java.lang.Class"))
                .map(call -> call.getOriginOwner().getSimpleName()))
        .containsExactly("ValueClassLoader");
  }

  @ParameterizedTest
  @CsvSource({
    "dev.stagebatch,            ''",
    "dev.stagebatch.internal.., ''",
    "dev.stagebatch.http..,     http",
    "dev.stagebatch.store..,    store",
    "dev.stagebatch.jdbc..,     jdbc",
    "dev.stagebatch.spring..,   spring http embedded",
    "dev.stagebatch.testkit..,  testkit http store",
    "dev.stagebatch.database.., database store",
    "dev.stagebatch.embedded.., embedded database store",
    "dev.stagebatch.server..,   server database http store",
    "dev.stagebatch.examples.., examples http jdbc server embedded"
  })
  void aModuleKnowsOnlyTheCoreAndThoseBelowIt(String packages, String allowed) {
    String[] others =
        Stream.of(
                "http",
                "jdbc",
                "store",
                "spring",
                "testkit",
                "database",
                "embedded",
                "server",
                "examples")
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

  /** Those libraries are optional, so a program that embeds the server does not have them. */
  @Test
  void onlyTheCommandUsesTheCommandsLibraries() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.stagebatch.server.cli..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "dev.stagebatch.server.cli..", "picocli..", "me.tongfei..", "org.apache.commons..")
        .check(MAIN);
  }

  @Test
  void theExamplesUseOnlyThePublicApi() {
    forbid(
        "dev.stagebatch.examples..",
        "dev.stagebatch.internal..",
        "dev.stagebatch.database..",
        "dev.stagebatch.server.*..");
  }

  /** The modules without a descriptor compile on the class path, where no export is checked. */
  @Test
  void eachInternalPackageIsExportedToExactlyTheModulesThatUseIt() throws IOException {
    Map<String, Set<String>> users = new TreeMap<>();
    for (JavaClass type : MAIN) {
      Matcher module =
          Pattern.compile("dev\\.stagebatch\\.(?!internal)(spring\\.data|[a-z]+)")
              .matcher(type.getPackageName());
      if (module.lookingAt()) {
        type.getDirectDependenciesFromSelf().stream()
            .map(dependency -> dependency.getTargetClass().getPackageName())
            .filter(used -> used.startsWith("dev.stagebatch.internal."))
            .forEach(used -> users.computeIfAbsent(used, p -> new TreeSet<>()).add(module.group()));
      }
    }

    // These use only a constant, which leaves no trace in a class file. Javadoc needs the export.
    users
        .get("dev.stagebatch.internal.common")
        .addAll(List.of("dev.stagebatch.testkit", "dev.stagebatch.spring.data"));

    assertThat(
            Project.descriptor("sdk-core").exports().stream()
                .filter(ModuleDescriptor.Exports::isQualified)
                .collect(
                    Collectors.toMap(exports -> exports.source(), exports -> exports.targets())))
        .isEqualTo(users);
  }

  private static Stream<JavaClass> product() {
    return MAIN.stream().filter(type -> !type.getName().startsWith("dev.stagebatch.examples"));
  }

  private static Map<String, Long> filesByPackage() {
    return product()
        .filter(JavaClass::isTopLevelClass)
        .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));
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

  /** Each package by itself, but the API, which is made of the lower layers and is used by them. */
  private static final class Packages implements SliceAssignment {
    @Override
    public SliceIdentifier getIdentifierOf(JavaClass type) {
      String name = type.getPackageName();
      return name.equals("dev.stagebatch") ? SliceIdentifier.ignore() : SliceIdentifier.of(name);
    }

    @Override
    public String getDescription() {
      return "packages";
    }
  }
}

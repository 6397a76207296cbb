package dev.stagebatch.project;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.module.ModuleDescriptor;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The files of the checkout. Tests run in their module's directory, two below its root. */
final class Project {
  static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();

  private Project() {}

  static List<Path> pages() {
    return Stream.concat(list(ROOT), walk(ROOT.resolve("docs")))
        .filter(file -> file.toString().endsWith(".md"))
        .toList();
  }

  static List<Path> modules() {
    return list(ROOT).filter(directory -> Files.exists(directory.resolve("pom.xml"))).toList();
  }

  static List<Path> sourceFiles() {
    return Stream.of(
            modules().stream(), list(ROOT.resolve("tests")), list(ROOT.resolve("sdk-examples")))
        .flatMap(directories -> directories)
        .flatMap(module -> walk(module.resolve("src")))
        .filter(file -> file.toString().matches(".*\\.(java|kt)"))
        .toList();
  }

  static ModuleDescriptor descriptor(String module) throws IOException {
    Path file = ROOT.resolve(module).resolve("target/classes/module-info.class");
    return ModuleDescriptor.read(ByteBuffer.wrap(Files.readAllBytes(file)));
  }

  static String read(Path file) {
    try {
      return Files.readString(file).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Stream<Path> list(Path directory) {
    return files(directory, 1);
  }

  private static Stream<Path> walk(Path directory) {
    return Files.exists(directory) ? files(directory, Integer.MAX_VALUE) : Stream.empty();
  }

  private static Stream<Path> files(Path directory, int depth) {
    try (Stream<Path> files = Files.walk(directory, depth)) {
      return files.skip(1).sorted().toList().stream();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

package dev.stagebatch.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;

class FootprintTest {
  @Test
  void theRuntimeClassPathIsAtMostThirteenJarsAndSixAndAHalfMegabytes() throws IOException {
    String dependencies = Files.readString(Path.of("target/runtime-class-path.txt"));
    List<Path> entries =
        Stream.concat(
                Stream.of("target/classes"), Stream.of(dependencies.split(File.pathSeparator)))
            .map(Path::of)
            .toList();

    long bytes = 0;
    for (Path entry : entries) {
      bytes += Files.isDirectory(entry) ? sizeAsAJar(entry) : Files.size(entry);
    }

    assertThat(entries).hasSizeLessThanOrEqualTo(13).anyMatch(e -> e.toString().contains("okhttp"));
    assertThat(bytes).isLessThanOrEqualTo(6_500_000);
  }

  private static long sizeAsAJar(Path classes) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Stream<Path> files = Files.walk(classes);
        ZipOutputStream jar = new ZipOutputStream(bytes)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        jar.putNextEntry(new ZipEntry(classes.relativize(file).toString()));
        Files.copy(file, jar);
      }
    }
    return bytes.size();
  }
}

package dev.stagebatch.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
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
      // A module that is not packaged yet counts uncompressed, which errs on the safe side.
      try (Stream<Path> files = Files.walk(entry)) {
        bytes += files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
      }
    }

    assertThat(entries).hasSizeLessThanOrEqualTo(13).anyMatch(e -> e.toString().contains("okhttp"));
    assertThat(bytes).isLessThanOrEqualTo(6_500_000);
  }
}

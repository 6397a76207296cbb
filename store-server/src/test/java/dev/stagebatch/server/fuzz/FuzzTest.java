package dev.stagebatch.server.fuzz;

import static dev.stagebatch.fixtures.Http.gzip;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Runs Jazzer for {@code -Dstagebatch.fuzz=SECONDS} per target. It works in target/fuzz. */
class FuzzTest {
  private static final String WRITE =
      """
      {"op":"write","type":"a","id":"1","value":{"n":1.5e3,"s":"é\\u0000\\ud800","l":[true,null]},\
      "refs":[{"type":"a","id":1}]}""";
  private static final String DELETE =
      "{\"op\":\"delete\",\"type\":\"a\",\"id\":\"2\",\"expectedVersion\":0}";
  private static final String RANGE =
      """
      {"type":"a","referencing":{"type":"a","id":"1"},"idPrefix":"1","after":"0","through":"9",\
      "where":[{"field":"n","equals":1500}]}""";
  private static final String GUARDS =
      "[{\"type\":\"b\",\"id\":\"1\",\"version\":0},{\"range\":%s,\"count\":1,\"version\":9}]"
          .formatted(RANGE);
  private static final String BATCH = "{\"operations\":[" + WRITE + "," + DELETE + "]}";

  private static final List<byte[]> REQUESTS =
      List.of(
          utf8("PUT s/batches/b\n" + BATCH),
          ("PUT s/batches/z\n" + new String(gzip(utf8(BATCH)), ISO_8859_1)).getBytes(ISO_8859_1),
          utf8("POST s/dry-run\n{\"operations\":[" + WRITE + "],\"guards\":" + GUARDS + "}"),
          utf8("PUT s/batches/c/parts/p%3A1\n" + BATCH),
          utf8("POST s/batches/c/dry-run?runId=r\n"),
          utf8("POST s/batches/c/submit\n{}"),
          utf8("GET s/batches/c?waitMillis=5\n"),
          utf8("GET s/batches/b/results?from=1\n"),
          utf8("DELETE s/batches/d\n"),
          utf8("POST s/read\n{\"keys\":[{\"type\":\"a\",\"id\":1}],\"guards\":" + GUARDS + "}"),
          utf8("POST s/query\n{\"range\":" + RANGE + ",\"limit\":5,\"since\":1}"),
          utf8("GET s/export\n"));

  private static final List<byte[]> FILES =
      List.of(
          utf8(WRITE + "\n" + DELETE),
          utf8("\uFEFF[\r\n" + WRITE + ",\r\n" + DELETE + "]\r\n"),
          (WRITE + "\n\n" + DELETE).getBytes(UTF_16),
          gzip(utf8(WRITE + "\n" + DELETE)));

  @Test
  void everySeedIsValidInput() throws IOException {
    try {
      for (byte[] request : REQUESTS) {
        assertThat(RequestTarget.answer(request)).as(new String(request, UTF_8)).isIn(200, 202);
      }
    } finally {
      RequestTarget.fuzzerTearDown();
    }
    assertThat(FILES).allSatisfy(file -> assertThat(ImportTarget.count(file)).isEqualTo(2));
  }

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.fuzz", matches = "\\d+")
  void noRequestCausesAServerError() throws Exception {
    fuzz(RequestTarget.class, REQUESTS);
  }

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.fuzz", matches = "\\d+")
  void noFileCrashesTheImportReader() throws Exception {
    fuzz(ImportTarget.class, FILES);
  }

  private static void fuzz(Class<?> target, List<byte[]> seeds) throws Exception {
    Path directory = Path.of("target", "fuzz", target.getSimpleName()).toAbsolutePath();
    Path corpus = Files.createDirectories(directory.resolve("corpus"));
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
    Path log = directory.resolve("jazzer.log");
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx1g",
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + target.getName(),
                "--instrumentation_includes=dev.stagebatch.**:com.fasterxml.jackson.core.**:org.apache.commons.compress.**",
                "-max_total_time=" + Integer.getInteger("stagebatch.fuzz"),
                "-timeout=60",
                corpus.toString())
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(jazzer.waitFor()).as("Jazzer's exit code; see %s", log).isZero();
    } finally {
      jazzer.destroyForcibly();
    }
  }

  private static byte[] utf8(String text) {
    return text.getBytes(UTF_8);
  }
}

package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.JsonCodec;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Constants move the operands of a class's instructions through the values of opcodes. */
@DisabledIfSystemProperty(
    named = "jackson.version",
    matches = "2\\.18\\..*",
    disabledReason = "It is slow, and the other tests cover the oldest Jackson.")
class UnrelatedConstantsTest {
  private static final int FEWEST = 50;
  private static final int MOST = 100;
  private static final String CART =
      """
      class Cart%d {
        private transient Object constants = new String[] {%s};
        private long total;
        private java.util.List<Long> lines;
        public java.util.List<Long> getLines() { return lines; }
        public void setLines(java.util.List<Long> all) {
          lines = all;
          for (long line : all) { add(line); }
        }
        private void add(long line) { total += line; }
        public long total() { return total; }
      }
      """;

  @Test
  void classesThatDifferOnlyInThemStoreAndReadAlike(@TempDir Path folder) throws Exception {
    Path source = folder.resolve("Carts.java");
    Files.write(
        source, IntStream.range(FEWEST, MOST).mapToObj(UnrelatedConstantsTest::cart).toList());
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", source.toString()))
        .isZero();

    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      for (int constants = FEWEST; constants < MOST; constants++) {
        JsonCodec<?> codec = Codecs.of(loader.loadClass("Cart" + constants));
        String stored = readAndWritten(codec, "{\"lines\":[1,2]}");
        assertThat(stored).isEqualTo("{\"total\":3,\"lines\":[1,2]}");
        assertThat(readAndWritten(codec, stored)).isEqualTo(stored);
      }
    }
  }

  private static String cart(int constants) {
    return CART.formatted(
        constants,
        IntStream.range(0, constants)
            .mapToObj(i -> "\"c" + i + "\"")
            .collect(Collectors.joining(",")));
  }

  private static <T> String readAndWritten(JsonCodec<T> codec, String json) {
    return codec.encode(codec.decode(json));
  }
}

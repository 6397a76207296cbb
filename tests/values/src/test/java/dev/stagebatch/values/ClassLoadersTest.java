package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.stagebatch.JsonCodec;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Values whose classes the SDK's own loader cannot see, as in an application server. */
class ClassLoadersTest {
  private static final String PLUGIN =
      """
      import com.fasterxml.jackson.annotation.JsonTypeInfo;

      public class Plugin {
        public record Parcel(@JsonTypeInfo(use = JsonTypeInfo.Id.CLASS) Object content) {}

        public record Book(String title) {}

        public static class Money {
          private final long cents;

          public Money(long cents) { this.cents = cents; }

          public long value() { return cents; }
        }
      }
      """;
  private static final String BOOK =
      "{\"content\":{\"@class\":\"Plugin$Book\",\"title\":\"Emma\"}}";

  record Envelope(@JsonTypeInfo(use = JsonTypeInfo.Id.CLASS) Object content) {}

  @TempDir private Path directory;

  @Test
  void aNamedClassIsFoundBesideTheValuesClass() throws Exception {
    try (URLClassLoader child = compiled("-g")) {
      JsonCodec<?> codec = Codecs.of(child.loadClass("Plugin$Parcel"));

      assertThat(codec.decode(BOOK)).hasToString("Parcel[content=Book[title=Emma]]");
    }
  }

  @Test
  void aNamedClassIsStillFoundByTheThreadsLoader() throws Exception {
    try (URLClassLoader child = compiled("-g")) {
      Envelope read = withContext(child, () -> Codecs.of(Envelope.class).decode(BOOK));

      assertThat(read.content()).hasToString("Book[title=Emma]");
    }
  }

  @Test
  void aConstructorWithoutParameterNamesHasItsWarningAndEitherRemedyWorks() throws Exception {
    assertThat(warningsOfMoney("-g:none")).singleElement().asString().contains("-g or -parameters");
    assertThat(warningsOfMoney("-g")).isEmpty();
    assertThat(warningsOfMoney("-parameters")).isEmpty();
  }

  private List<String> warningsOfMoney(String option) throws Exception {
    try (URLClassLoader child = compiled(option)) {
      Object money = child.loadClass("Plugin$Money").getConstructor(long.class).newInstance(1990);
      return Warnings.during(
          () -> assertThat(encode(money.getClass(), money)).isEqualTo("{\"cents\":1990}"));
    }
  }

  private static <T> String encode(Class<T> type, Object value) {
    return Codecs.of(type).encode(type.cast(value));
  }

  private URLClassLoader compiled(String option) throws IOException {
    Path classes = Files.createTempDirectory(directory, "plugin");
    Path source = Files.writeString(classes.resolve("Plugin.java"), PLUGIN);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", option, source.toString()))
        .isZero();
    return new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader());
  }

  private static <T> T withContext(ClassLoader loader, Supplier<T> work) {
    ClassLoader original = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(loader);
    try {
      return work.get();
    } finally {
      Thread.currentThread().setContextClassLoader(original);
    }
  }
}

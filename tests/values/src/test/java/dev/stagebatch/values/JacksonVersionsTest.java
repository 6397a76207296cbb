package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.MockStore;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JacksonVersionsTest {
  /** What a program may call first. */
  public static final class FirstCall implements Consumer<String> {
    @Override
    public void accept(String call) {
      switch (call) {
        case "type" -> ResourceType.of("word", String.class, word -> word);
        case "codec" -> JsonCodec.of(new ObjectMapper(), String.class);
        case "client" -> MyClientProvider.at("http://127.0.0.1:1").createClient().close();
        default -> MockStore.start().close();
      }
    }
  }

  @Test
  void theManualNamesTheJacksonThatThisRunHas() throws Exception {
    String version = new ObjectMapper().version().toString();

    assertThat(version).isEqualTo(System.getProperty("jackson.version", version));
    assertThat(Files.readString(Path.of("../../docs/values.md"))).contains(version);
  }

  @Test
  void idsOfEveryPlaneAreStoredAsTheyAre() {
    ResourceType<String> word = ResourceType.of("word", String.class, text -> text);
    List<String> ids =
        List.of("a" + "😀".repeat(255), "" + (char) 0xe000 + 'a', "ＡＢ", "Ａ😀\"", "😀");

    try (MockStore store = MockStore.start()) {
      store.client().executeBatchRequest(BatchRequest.builder().writeAll(word, ids).build());

      assertThat(store.client().findAll(word, ids).keySet())
          .containsExactlyInAnyOrderElementsOf(ids);
      assertThat(store.client().query(Query.of(word).idStartsWith("Ａ")))
          .containsExactly("ＡＢ", "Ａ😀\"");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"type", "codec", "client", "mock"})
  @SuppressWarnings("unchecked")
  void withAnOlderJacksonTheFirstCallNamesTheLeastVersion(String call) throws Exception {
    List<URL> path = new ArrayList<>();
    for (File jar : new File("target/old-jackson").listFiles()) {
      path.add(jar.toURI().toURL());
    }
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.matches(".*jackson-(core|databind)-[^/]*")) {
        path.add(Path.of(entry).toUri().toURL());
      }
    }

    try (URLClassLoader old =
        new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Consumer<String> program =
          (Consumer<String>)
              old.loadClass(FirstCall.class.getName()).getConstructor().newInstance();

      assertThatIllegalStateException()
          .isThrownBy(() -> program.accept(call))
          .withMessageContainingAll("Jackson 2.18 or later", "2.14.3");
    }
  }
}

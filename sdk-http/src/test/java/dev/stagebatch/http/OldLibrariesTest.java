package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.page;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A service's other dependencies put older jars ahead of the client's. The pom fetches them. */
@Timeout(60)
class OldLibrariesTest {
  @AutoClose final Script script = new Script();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "okhttp-4.12.0 okio-jvm-3.6.0 kotlin-stdlib-1.8.21",
        "okio-jvm-3.15.0 kotlin-stdlib-1.8.21"
      })
  void theOldestThatTheManualNamesWork(String jars) throws Exception {
    script.server.setProtocols(List.of(Protocol.H2_PRIOR_KNOWLEDGE));
    script.replies(HANG_UP, page(401), APPLIED);

    assertThat(serviceWith(jars).call()).isEqualTo(7L);
    assertThat(script.headers("Authorization")).endsWith(null, "Bearer fresh");
  }

  @ParameterizedTest
  @CsvSource({
    "okhttp-3.14.9 okio-1.17.2, IllegalStateException, OkHttp comes from okhttp-3.14.9.jar",
    "okio-1.17.2,               IllegalStateException, Okio from okio-1.17.2.jar",
    "kotlin-stdlib-1.6.21,      IllegalStateException, Kotlin from kotlin-stdlib-1.6.21.jar",
    "okio-jvm-3.6.0,            StoreException,        Okio from okio-jvm-3.6.0.jar"
  })
  void anOlderOneIsNamedWithTheWayOut(String jars, String exception, String culprit)
      throws Exception {
    Callable<?> service = serviceWith(jars);

    assertThatThrownBy(service::call)
        .satisfies(thrown -> assertThat(thrown.getClass().getSimpleName()).isEqualTo(exception))
        .hasMessageContainingAll(culprit, "okhttp-bom", "okio-bom", "kotlin-bom")
        .hasCauseInstanceOf(LinkageError.class);
    assertThat(script.requests).isEmpty();
  }

  private Callable<?> serviceWith(String oldJars) throws Exception {
    String runtime = Files.readString(Path.of("target/runtime-class-path.txt"));
    List<String> entries = new ArrayList<>(List.of(runtime.split(File.pathSeparator, -1)));
    for (String jar : oldJars.split(" ", -1)) {
      // As in Maven, it replaces another version of its own artifact, and hides any other's
      // classes.
      String sameArtifact = ".*" + jar.replaceFirst("[\\d.]+$", "") + "[\\d.]+jar";
      entries.removeIf(entry -> entry.matches(sameArtifact));
      entries.add(0, "target/old-libraries/" + jar + ".jar");
    }
    entries.addAll(List.of("target/classes", "target/test-classes"));
    List<URL> urls = new ArrayList<>();
    for (String entry : entries) {
      urls.add(Path.of(entry).toRealPath().toUri().toURL());
    }
    // It stays open, since OkHttp's threads outlive the client and may yet load a class.
    ClassLoader loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    return (Callable<?>)
        loader
            .loadClass(Service.class.getName())
            .getConstructor(String.class)
            .newInstance(script.url());
  }

  /** Runs inside that class loader. */
  public record Service(String url) implements Callable<Long> {
    @Override
    public Long call() {
      MyClientProvider provider = MyClientProvider.at(url);
      OkHttpClient http =
          new OkHttpClient.Builder()
              .protocols(List.of(Protocol.H2_PRIOR_KNOWLEDGE))
              .authenticator(
                  (route, challenge) ->
                      challenge
                          .request()
                          .newBuilder()
                          .header("Authorization", "Bearer fresh")
                          .build())
              .build();
      ResourceType<String> word = ResourceType.of("word", String.class, text -> text);
      try (MyClient client = provider.httpClient(http).createClient()) {
        return client
            .executeBatchRequest(BatchRequest.builder().id(Script.ID).write(word, "a").build())
            .version();
      }
    }
  }
}

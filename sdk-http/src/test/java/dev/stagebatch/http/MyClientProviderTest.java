package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.ID;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MyClientProviderTest {
  @AutoClose final Script script = new Script().replies(APPLIED);

  @Test
  void theEnvironmentGivesUrlStoreAndToken() {
    Map<String, String> environment =
        Map.of(
            "STAGEBATCH_URL", script.url() + "/behind/proxy/",
            "STAGEBATCH_STORE", "shop",
            "STAGEBATCH_TOKEN", "from-a-file\n");

    script.client(plain -> MyClientProvider.from(environment)).apply(BATCH);

    assertThat(script.requests.get(0).getTarget())
        .isEqualTo("/behind/proxy/v1/stores/shop/batches/b-1");
    assertThat(script.headers("Authorization")).containsExactly("Bearer from-a-file");
  }

  @Test
  void aMissingOrBadVariableIsNamed() {
    assertThatThrownBy(() -> MyClientProvider.from(Map.of("STAGEBATCH_URL", " ")))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("STAGEBATCH_URL is not set");
    assertThatThrownBy(
            () ->
                MyClientProvider.from(
                    Map.of("STAGEBATCH_URL", script.url(), "STAGEBATCH_STORE", "a/b")))
        .hasMessageContaining("STAGEBATCH_STORE is not valid");
  }

  @Test
  void aProviderNeverChanges() {
    MyClientProvider base = MyClientProvider.at(script.url());
    assertThat(base.store("other").token("token")).isNotSameAs(base);

    script.client(plain -> base).apply(BATCH);

    assertThat(script.requests.get(0).getTarget()).startsWith("/v1/stores/default/");
    assertThat(script.headers("Authorization")).containsOnlyNulls();
  }

  @Test
  void badSettingsAreRefusedAtOnce() {
    MyClientProvider base = MyClientProvider.at(script.url());

    assertThat(
            Stream.<Runnable>of(
                () -> MyClientProvider.at("localhost:7070"),
                () -> base.store(".."),
                () -> base.token(""),
                () -> base.timeout(Duration.ZERO),
                () -> base.conflictTimeout(Duration.ofSeconds(-1))))
        .allSatisfy(
            call -> assertThatThrownBy(call::run).isInstanceOf(IllegalArgumentException.class));
  }

  @Test
  void theLongestTimeoutDoesNotOverflow() {
    script.replies(HANG_UP, APPLIED);
    MyClient client = script.client(p -> p.timeout(ChronoUnit.FOREVER.getDuration()));

    assertThat(client.staged(ID).await().version()).isEqualTo(7);
  }
}

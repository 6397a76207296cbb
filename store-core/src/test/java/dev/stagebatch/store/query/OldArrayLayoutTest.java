package dev.stagebatch.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.verify.DatabaseVerifier;
import dev.stagebatch.store.verify.Finding;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An index on several fields in which format 2 has listed the resources that have arrays. */
class OldArrayLayoutTest {
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final Field<Long> AT = Field.of("at", Long.class);
  private static final ResourceType<Post> POST = ResourceType.of("post", Post.class, Post::id);

  private final MemoryStorage storage = new MemoryStorage();
  private final Engine engine =
      Engine.withoutThreads(storage, EngineSettings.DEFAULT, StoreListener.NONE);
  private final Store store = engine.store("s", Duration.ofMinutes(1));
  private final MyClient client =
      new StoreClient(store, RequestSizeLimit.DEFAULT, Duration.ZERO, () -> {});

  record Post(String id, long at, List<String> tags) {}

  @AfterEach
  void stop() {
    engine.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itIsKeptRightUntilAClientDeclaresItAndThenAPlainOneIsRebuilt(boolean unique) {
    storeTheCatalogOfFormat2(unique);
    for (int i = 0; i < 10; i++) {
      client.write(POST, new Post("p" + i % 8, i, List.of("x", "y" + i)));
    }
    Query<Post> newest = Query.of(POST).where(TAGS.is("x")).orderBy(AT.descending()).limit(1);
    assertThat(client.query(newest).map(Post::at)).containsExactly(9L);
    assertThat(client.explain(newest)).contains("post(tags,at)", "Examined 8 resources");
    assertThat(findings()).isEmpty();

    client.write(
        unique ? POST.unique(TAGS, AT) : POST.index(TAGS, AT), new Post("new", 10, List.of("x")));
    assertThat(client.query(newest).map(Post::at)).containsExactly(10L);
    while (engine.step(Scheduler.Job.BUILD_INDEXES)) {
      assertThat(findings()).isEmpty();
    }

    assertThat(client.explain(newest))
        .contains(unique ? "Examined 9 resources" : "Examined 1 resource,");
    assertThat(store.admin().indexes()).singleElement().matches(IndexStatus::ready);
  }

  private void storeTheCatalogOfFormat2(boolean unique) {
    String definition =
        ("{'type':'post','fields':[{'field':'tags','kind':'text'},{'field':'at','kind':'number'}],'unique':"
            + unique
            + "}");
    byte[] catalog =
        new BytesOut()
            .int32(1)
            .string(definition.replace('\'', '"'))
            .int32(1)
            .int64(0)
            .string("READY")
            .int8(1 << IndexSection.OTHER_ARRAYS.tag)
            .string("")
            .int64(0)
            .toArray();
    storage.write(
        "s",
        Deadline.after(Duration.ofMinutes(1)),
        List.of(),
        (writer, values) -> {
          writer.write(List.of(new Edit(IndexCatalog.key("s", "post"), catalog, true)));
          return true;
        });
  }

  private List<Finding> findings() {
    List<Finding> findings = new ArrayList<>();
    storage.read(
        snapshot ->
            new DatabaseVerifier(snapshot, Thresholds.DEFAULT)
                .verify("s", findings::add, () -> {}));
    return findings;
  }
}

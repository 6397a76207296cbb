package dev.stagebatch.contract.queries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Condition;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryStorage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** What queries on arrays examine, as {@code explain} tells it, and substring search. */
@OnEveryStorage
class ArrayIndexesTest extends Contract {
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final Field<String> STATE = Field.of("state", String.class);
  private static final Field<Long> AT = Field.of("at", Long.class);
  private static final ResourceType<Post> POST = ResourceType.of("post", Post.class, Post::id);

  record Post(String id, String state, long at, List<String> tags) {}

  /** Of 3,000 posts, the first 600 are "old" and each 100th is "rare". Each seventh has no tag. */
  private List<Post> storePosts(ResourceType<Post> type) {
    List<Post> posts = new ArrayList<>();
    for (int i = 0; i < 3000; i++) {
      List<String> tags = new ArrayList<>(List.of("common", i < 600 ? "old" : "new"));
      if (i % 100 == 0) {
        tags.add("rare");
      }
      posts.add(
          new Post(
              "p" + (10_000 + i), i % 2 == 0 ? "even" : "odd", i, i % 7 == 6 ? List.of() : tags));
    }
    execute(BatchRequest.builder().writeAll(type, posts));
    return posts;
  }

  @Test
  void theNewestOfATagAreReadInOrder() {
    ResourceType<Post> type = POST.index(TAGS).index(AT).index(TAGS, AT);
    List<Post> posts = storePosts(type);

    for (String tag : List.of("old", "new", "rare")) {
      Query<Post> newest = Query.of(type).where(TAGS.is(tag)).orderBy(AT.descending()).limit(20);

      assertThat(client.explain(newest))
          .isEqualTo("Used the index post(tags,at). Examined 20 resources, and 20 matched.");
      assertThat(client.query(newest))
          .isEqualTo(
              posts.stream()
                  .filter(post -> post.tags.contains(tag))
                  .sorted(Comparator.comparing(Post::at).reversed())
                  .limit(20)
                  .toList());
    }
    assertThat(client.explain(Query.of(type).where(TAGS.is("common").and(AT.is(5L)))))
        .contains("Examined 1 resource, and 1 matched");
  }

  @Test
  void aResourceWithSeveralOfTheTagsComesOnce() {
    ResourceType<Post> type = POST.index(TAGS, AT);
    List<Post> posts = storePosts(type);
    Query<Post> either =
        Query.of(type).where(TAGS.in(List.of("old", "rare"))).orderBy(AT.ascending());
    List<Post> expected =
        posts.stream()
            .filter(post -> post.tags.contains("old") || post.tags.contains("rare"))
            .toList();

    assertThat(client.query(either)).isEqualTo(expected);
    assertThat(client.count(either)).isEqualTo(expected.size());
  }

  @Test
  void theArrayMayLieInAnyPlace() {
    ResourceType<Post> middle = POST.index(STATE, TAGS, AT);
    storePosts(middle);
    Query<Post> even = Query.of(middle).where(STATE.is("even"));
    assertThat(client.explain(even.where(TAGS.is("old")).orderBy(AT.descending()).limit(5)))
        .contains("Examined 5 resources");
    assertThat(client.explain(even.where(TAGS.isMissing()).orderBy(AT.descending()).limit(5)))
        .contains("Examined 5 resources");
    assertThat(client.explain(even)).contains("1,500 matched");

    ResourceType<Post> last = POST.index(STATE, AT, TAGS);
    Query<Post> latest = Query.of(last).where(STATE.is("odd").and(AT.atLeast(2990L)));
    assertThat(client.count(latest)).isEqualTo(5);
    awaitIndexes(client);
    assertThat(client.explain(latest))
        .contains("post(state,at,tags)", "Examined 5 resources, and 5 matched");
  }

  @Test
  void ofTwoTagsTheRarerIsRead() {
    ResourceType<Post> type = POST.index(TAGS);
    storePosts(type);

    for (Condition both :
        List.of(
            TAGS.is("common").and(TAGS.is("rare")),
            TAGS.is("rare").and(TAGS.is("common")),
            TAGS.is("common").and(TAGS.in(List.of("rare", "unused"))))) {
      assertThat(client.explain(Query.of(type).where(both)))
          .contains("Examined 26 resources, and 26 matched");
    }
  }

  @Test
  void explainAddsUpThePagesAndSuggestsAnIndex() {
    storePosts(POST);

    assertThat(client.explain(Query.of(POST).where(STATE.is("odd")).skip(100)))
        .isEqualTo(
            "Scanned the type with no index. Examined 3,000 resources, and 1,400 matched. Advice: the index post(state) would serve it.");
    assertThat(client.explain(Query.of(POST).limit(0))).contains("0 matched");
  }

  @Test
  void containsFindsTextInsideTextButRefusesAnArray() {
    ResourceType<Post> type = POST.index(STATE);
    List<String> states = List.of("aabaabaaab", "Große Straße", "aabaab", "");
    states.forEach(state -> client.write(type, new Post("p" + state, state, 0, List.of())));
    Function<Condition, List<String>> found =
        condition -> client.query(Query.of(type).where(condition)).map(Post::state).toList();

    assertThat(found.apply(STATE.contains("aabaaab"))).containsExactly("aabaabaaab");
    assertThat(found.apply(STATE.contains("STRASSE"))).isEmpty();
    assertThat(found.apply(STATE.ignoringCase().contains("E STRASS")))
        .containsExactly("Große Straße");
    assertThat(found.apply(STATE.contains(""))).hasSize(4);
    assertThat(found.apply(Field.id().contains("ß"))).containsExactly("Große Straße");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> found.apply(TAGS.contains("a")))
        .withMessageContaining("use is()");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> AT.contains("1"))
        .withMessageContaining("contains is for text");
  }
}

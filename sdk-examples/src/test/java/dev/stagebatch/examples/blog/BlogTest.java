package dev.stagebatch.examples.blog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class BlogTest {
  @Test
  void everyEndpointHasItsIndex(MockStore store, MyClient client) {
    Blog blog = new Blog(client);
    assertThat(
            Stream.of("a", "b", "c")
                .map(id -> blog.signUp(new Blog.Author(id, id + "@example.com"))))
        .containsOnly(true);
    assertThat(blog.signUp(new Blog.Author("d", "A@Example.com"))).isFalse();
    client.apply(
        BatchRequest.builder()
            .writeAll(Blog.POST, IntStream.range(0, 90).mapToObj(BlogTest::post).toList())
            .build());

    Page<Blog.Post> first = blog.feed(Set.of("a", "b"), null);
    Page<Blog.Post> second = blog.feed(Set.of("a", "b"), first.next().orElseThrow());

    assertThat(first.values()).hasSize(20).startsWith(post(88), post(84));
    assertThat(second.values()).hasSize(10).endsWith(post(4), post(0));
    assertThat(second.next()).isEmpty();
    assertThat(blog.archive(2))
        .isEqualTo(new Blog.Numbered(List.of(post(8), post(6), post(4), post(2), post(0)), 45));
    assertThat(blog.tagged("t1")).isEqualTo(9);
    assertThat(store.scans()).isEmpty();
  }

  private static Blog.Post post(int n) {
    return new Blog.Post(
        "p" + n,
        List.of("a", "b", "c").get(n % 3),
        n % 2 == 0 ? Blog.State.PUBLISHED : Blog.State.DRAFT,
        Instant.ofEpochSecond(n),
        List.of("all", "t" + n % 10));
  }
}

package dev.stagebatch.examples.recipes;

import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.List;

/** Relates articles to tags, with a list in each article. */
final class Articles {
  private Articles() {}

  // snippet: modelling-tags
  record Article(String id, List<String> tags, Instant postedAt) {}

  static final Field<String> TAGS = Field.of("tags", String.class);
  static final Field<Instant> POSTED_AT = Field.of("postedAt", Instant.class);

  static final ResourceType<Article> ARTICLE =
      ResourceType.of("article", Article.class, Article::id).index(TAGS, POSTED_AT);

  static List<Article> newest(Reads store, String tag) {
    Query<Article> tagged = Query.of(ARTICLE).where(TAGS.is(tag));
    return store.query(tagged.orderBy(POSTED_AT.descending()).limit(20)).toList();
  }
  // end snippet
}

package dev.stagebatch.examples.blog;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Implements a blog's typical endpoints, each with one or two requests to the store. */
public final class Blog {
  public record Author(String id, String email) {}

  public enum State {
    DRAFT,
    PUBLISHED
  }

  public record Post(
      String id, String authorId, State state, Instant postedAt, List<String> tags) {}

  public record Numbered(List<Post> posts, long total) {}

  // snippet: fields
  static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  static final Field<String> WRITER = Field.of("authorId", String.class);
  static final Field<State> STATE = Field.of("state", State.class);
  static final Field<Instant> POSTED = Field.of("postedAt", Instant.class);
  static final Field<String> TAGS = Field.of("tags", String.class);

  static final ResourceType<Author> AUTHOR =
      ResourceType.of("author", Author.class, Author::id).unique(EMAIL);
  static final ResourceType<Post> POST =
      ResourceType.of("post", Post.class, Post::id)
          .references(AUTHOR, Post::authorId)
          .index(STATE, POSTED)
          .index(STATE, WRITER, POSTED)
          .index(TAGS);

  static final Query<Post> NEWEST =
      Query.of(POST).where(STATE.is(State.PUBLISHED)).orderBy(POSTED.descending());
  // end snippet

  private final MyClient client;

  public Blog(MyClient client) {
    this.client = client;
  }

  // snippet: pages
  /** Returns a page by its number, from 0, with the total. */
  public Numbered archive(int page) {
    return new Numbered(
        client.query(NEWEST.skip(20L * page).limit(20)).toList(), client.count(NEWEST));
  }

  /** Returns the newest posts of some authors, after a cursor from the last call. */
  public Page<Post> feed(Set<String> authorIds, @Nullable String cursor) {
    Query<Post> feed = NEWEST.where(WRITER.in(authorIds)).limit(20);
    return client.page(cursor == null ? feed : feed.from(cursor));
  }

  // end snippet

  public long tagged(String tag) {
    return client.count(Query.of(POST).where(TAGS.is(tag)));
  }

  // snippet: sign-up
  /** Returns false if someone else has that email. */
  public boolean signUp(Author author) {
    try {
      client.write(AUTHOR, author);
      return true;
    } catch (BatchRejectedException e) {
      if (e.clashesOn(EMAIL)) {
        return false;
      }
      throw e;
    }
  }
  // end snippet
}

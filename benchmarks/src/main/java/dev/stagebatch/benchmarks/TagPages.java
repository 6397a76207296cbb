package dev.stagebatch.benchmarks;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.benchmarks.Report.Target;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The rows about the newest articles of a tag. One tag is on a fifth of the articles, all of them
 * recent, and another on as many old ones. An index on the time alone would find only the first
 * tag's articles quickly.
 */
final class TagPages {
  private static final String PLAIN = "a plain indexed page";
  private static final String NEW_TAG = "a new tag";
  private static final String OLD_TAG = "an old tag";
  private static final int PAGE = 20;
  private static final int SECTIONS = 5;
  private static final Instant FIRST_POST = Instant.parse("2020-01-01T00:00:00Z");

  private static final Field<String> SECTION = Field.of("section", String.class);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final Field<Instant> AT = Field.of("at", Instant.class);
  private static final ResourceType<Article> ARTICLE =
      ResourceType.of("article", Article.class, Article::id).index(TAGS, AT).index(SECTION, AT);

  record Article(String id, String section, List<String> tags, Instant at, String title) {}

  private record PageQuery(Query<Article> query, List<Article> expected) {}

  private TagPages() {}

  static void run(Systems systems, Systems.Database database, Sizes sizes, Report report)
      throws Exception {
    int count = sizes.bulk() / 20;
    List<Article> articles = IntStream.range(0, count).mapToObj(n -> article(n, count)).toList();
    Query<Article> newest = Query.of(ARTICLE).orderBy(AT.descending()).limit(PAGE);
    Map<String, PageQuery> sides = new LinkedHashMap<>();
    sides.put(
        PLAIN,
        new PageQuery(
            newest.where(SECTION.is("section-0")),
            newestOf(articles, article -> article.section.equals("section-0"))));
    for (String tag : List.of(NEW_TAG, OLD_TAG)) {
      sides.put(
          tag,
          new PageQuery(
              newest.where(TAGS.is(tag)),
              newestOf(articles, article -> article.tags.contains(tag))));
    }
    try (SdkSide store = new SdkSide(systems.serve(database).url(), "tags")) {
      MyClient client = store.client();
      // The first write registers the indexes, so that they need no build in the background.
      client.write(ARTICLE, articles.get(0));
      client.apply(BatchRequest.builder().writeAll(ARTICLE, articles).build());
      report.add(
          String.format(
              Locale.ROOT,
              "the newest 20 of %,d matches in %,d articles, 16 threads, %s",
              count / SECTIONS,
              count,
              database.title),
          Series.measure(
              sizes, sides, Sizes.THREADS, sizes.warmUp().dividedBy(3), side -> read(client, side)),
          List.of(new Target(NEW_TAG, PLAIN, 0.67), new Target(OLD_TAG, PLAIN, 0.67)));
    }
  }

  private static void read(MyClient client, PageQuery page) {
    if (!client.query(page.query).toList().equals(page.expected)) {
      throw new IllegalStateException("The store gave the wrong articles for " + page.query + ".");
    }
  }

  private static List<Article> newestOf(List<Article> articles, Predicate<Article> matches) {
    return articles.stream()
        .filter(matches)
        .sorted(Comparator.comparing(Article::at).reversed())
        .limit(PAGE)
        .toList();
  }

  /** Every fifth article has no tags. The others have three. */
  private static Article article(int number, int count) {
    List<String> tags = new ArrayList<>();
    if (number % 5 != 4) {
      int quarter = 4 * number / count;
      tags.add("topic-" + number % 97);
      tags.add(quarter == 0 ? OLD_TAG : quarter == 3 ? NEW_TAG : "series-" + number % 13);
      tags.add("place-" + number % 31);
    }
    return new Article(
        Integer.toHexString(Integer.reverse(number)), // so that the ids are not in time order
        "section-" + number % SECTIONS,
        tags,
        FIRST_POST.plusSeconds(60L * number),
        "The title of article number " + number);
  }
}

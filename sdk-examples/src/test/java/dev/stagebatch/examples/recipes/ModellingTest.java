package dev.stagebatch.examples.recipes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.recipes.Articles.Article;
import dev.stagebatch.examples.recipes.Dashboard.Sale;
import dev.stagebatch.examples.recipes.Enrolments.Course;
import dev.stagebatch.examples.recipes.Enrolments.Enrolment;
import dev.stagebatch.examples.recipes.Enrolments.Student;
import dev.stagebatch.examples.recipes.Tickets.Ticket;
import dev.stagebatch.examples.recipes.Users.User;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The recipes of the modelling guide, except for the job queue. */
@ExtendWith(MockStoreExtension.class)
class ModellingTest {
  private static final LocalDate MONDAY = LocalDate.of(2026, 3, 2);

  @AfterEach
  void everyQueryHadAnIndex(MockStore store) {
    assertThat(store.scans()).isEmpty();
  }

  @Test
  void ticketsAreListedInTheOrderInWhichTheyWereOpened(MyClient client) {
    IntStream.range(0, 5).forEach(i -> Tickets.open(client, "Help"));

    assertThat(client.query(Query.of(Tickets.TICKET)).map(Ticket::number))
        .containsExactly(1L, 2L, 3L, 4L, 5L);
  }

  @Test
  void aFailedBlockLeavesAGapInTheNumbers(MyClient client) {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx -> {
                      tx.create(Tickets.TICKET, new Ticket("t", client.nextNumber("ticket"), ""));
                      throw new IOException("The mail server is down.");
                    }))
        .isInstanceOf(IOException.class);

    assertThat(Tickets.open(client, "Help").number()).isEqualTo(2);
  }

  @Test
  void aDeletedUserFreesTheEmailAndReturnsOnlyWhileItIsFree(MyClient client) {
    User ada = new User("ada", "ada@example.com", null);
    User other = new User("other", "ADA@example.com", null);
    client.create(Users.USER, ada);
    assertThatThrownBy(() -> client.create(Users.USER, other))
        .isInstanceOf(BatchRejectedException.class);

    Users.delete(client, "ada");
    assertThat(Users.findByEmail(client, ada.email())).isEmpty();
    assertThat(client.find(Users.USER, "ada")).isPresent();
    client.create(Users.USER, other);
    assertThat(Users.restore(client, "ada")).isFalse();
    assertThat(Users.findByEmail(client, ada.email())).contains(other);

    Users.delete(client, "other");
    assertThat(Users.restore(client, "ada")).isTrue();
    assertThat(Users.findByEmail(client, ada.email())).contains(ada);
    assertThat(Users.restore(client, "nobody")).isFalse();
  }

  @Test
  void aPairHasOneLinkWhichNeverDangles(MyClient client) {
    Course logic = new Course("logic", "Logic");
    Course music = new Course("music", "Music");
    client.apply(
        BatchRequest.builder()
            .write(Enrolments.STUDENT, new Student("ada", "Ada"))
            .writeAll(Enrolments.COURSE, List.of(logic, music))
            .build());
    Enrolments.enrol(client, "ada", "logic", MONDAY);
    Enrolments.enrol(client, "ada", "logic", MONDAY.plusDays(1));
    Enrolments.enrol(client, "ada", "music", MONDAY);
    assertThat(Enrolments.coursesOf(client, "ada")).containsExactly(logic, music);
    assertThatThrownBy(() -> Enrolments.enrol(client, "ada", "none", MONDAY))
        .isInstanceOf(BatchRejectedException.class);

    Enrolments.closeCourse(client, "music");

    assertThat(client.query(Query.of(Enrolments.ENROLMENT)))
        .containsExactly(new Enrolment("ada", "logic", MONDAY));
  }

  @Test
  void theNewestArticlesOfATagComeFromTheIndex(MyClient client) {
    List<Article> articles =
        IntStream.range(0, 100)
            .mapToObj(
                n ->
                    new Article(
                        "a" + n,
                        n < 50 ? List.of("java", "old") : List.of("java"),
                        Instant.ofEpochSecond(n)))
            .toList();
    client.apply(BatchRequest.builder().writeAll(Articles.ARTICLE, articles).build());

    assertThat(Articles.newest(client, "old"))
        .hasSize(20)
        .startsWith(articles.get(49))
        .endsWith(articles.get(30));
    assertThat(Articles.newest(client, "java")).startsWith(articles.get(99));
  }

  @Test
  void theDashboardAddsAndGroupsExactly(MyClient client) {
    sell(client, "north", MONDAY.minusDays(1), "500");
    sell(client, "south", MONDAY, "0.10");
    sell(client, "north", MONDAY, "0.20");
    sell(client, "north", MONDAY.plusDays(1), "19.60");

    Dashboard.Figures figures = Dashboard.since(client, MONDAY);

    assertThat(figures.revenue().sum()).isEqualTo("19.9");
    assertThat(figures.byRegion().keySet()).containsExactly("north", "south");
    assertThat(figures.byRegion().get("north").average()).contains(new BigDecimal("9.9"));
    assertThat(figures.salesByDay())
        .containsExactly(entry(MONDAY, 2L), entry(MONDAY.plusDays(1), 1L));
  }

  @Test
  void theFiguresAgreeAlthoughSalesArriveBetweenTheCalls(MockStore store, MyClient seller) {
    Interceptor sellFirst =
        chain -> {
          sell(seller, "north", MONDAY, "1");
          return chain.proceed(chain.request());
        };
    OkHttpClient http = new OkHttpClient.Builder().addInterceptor(sellFirst).build();
    try (MyClient client = MyClientProvider.at(store.url()).httpClient(http).createClient()) {
      Dashboard.Figures figures = Dashboard.since(client, MONDAY);

      assertThat(figures.byRegion().get("north").count())
          .isEqualTo(figures.revenue().count())
          .isEqualTo(figures.salesByDay().get(MONDAY))
          .isLessThan(seller.count(Query.of(Dashboard.SALE)));
    }
  }

  // snippet: modelling-sessions-test
  @Test
  void anOverdueSessionIsRefusedAndLaterDeleted(MockStore store, MyClient client) {
    Instant now = Instant.now();
    Instant later = now.plus(Duration.ofHours(1));
    String id = Sessions.logIn(client, "ada", now);

    assertThat(client.find(Sessions.SESSION, id)).isPresent();
    assertThat(Sessions.resume(client, id, later)).isEmpty();

    assertThat(store.expire(later)).isEqualTo(1);
    assertThat(client.find(Sessions.SESSION, id)).isEmpty();
  }

  // end snippet

  @Test
  void aResumedSessionOutlivesItsFirstEnd(MockStore store, MyClient client) {
    Instant now = Instant.now();
    String id = Sessions.logIn(client, "ada", now);

    assertThat(Sessions.resume(client, id, now.plus(Duration.ofMinutes(20)))).contains("ada");

    assertThat(store.expire(now.plus(Duration.ofMinutes(40)))).isZero();
    assertThat(store.expire(now.plus(Duration.ofMinutes(51)))).isEqualTo(1);
  }

  private static void sell(MyClient client, String region, LocalDate day, String amount) {
    client.create(
        Dashboard.SALE,
        new Sale(UUID.randomUUID().toString(), region, day, new BigDecimal(amount)));
  }
}

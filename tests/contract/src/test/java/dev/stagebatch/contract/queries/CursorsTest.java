package dev.stagebatch.contract.queries;

import static dev.stagebatch.contract.support.User.EMAIL;
import static dev.stagebatch.contract.support.User.PLAIN;
import static dev.stagebatch.contract.support.User.TEAM;
import static dev.stagebatch.contract.support.User.USER;
import static dev.stagebatch.contract.support.User.user;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.User;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.PageCursor;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class CursorsTest extends Contract {
  private static final Query<User> BY_EMAIL = Query.of(USER).orderBy(EMAIL.ascending());

  @Test
  void aCursorIsUrlSafeAndSurvivesItsResource() {
    write(USER, user("a/ü?", "1"), user("b", "2"), user("c", "3"));
    String cursor = client.page(BY_EMAIL.limit(1)).next().orElseThrow();
    other.delete(USER, "a/ü?");

    Page<User> rest = other.page(BY_EMAIL.skip(5).from(cursor).limit(2));

    assertThat(cursor).matches("[A-Za-z0-9_-]+");
    assertThat(rest.values()).map(User::id).containsExactly("b", "c");
    assertThat(rest.next()).isEmpty();
    assertThat(other.count(BY_EMAIL.from(cursor))).isEqualTo(2);
  }

  @Test
  void aCursorThatIsDamagedOrOfAnotherOrderIsRefused() {
    write(USER, user("a", "1"), user("b", "2"));
    String cursor = client.page(BY_EMAIL.limit(1)).next().orElseThrow();

    for (int i = 0; i < cursor.length(); i++) {
      String changed =
          cursor.substring(0, i) + (cursor.charAt(i) == 'A' ? 'B' : 'A') + cursor.substring(i + 1);
      for (String damaged : List.of(changed, cursor.substring(0, i), cursor + "=", "' OR 1=1")) {
        assertThatIllegalArgumentException()
            .isThrownBy(() -> BY_EMAIL.from(damaged))
            .withMessageContaining("damaged");
      }
    }
    for (Query<User> another :
        List.of(
            Query.of(USER),
            Query.of(USER).orderBy(EMAIL.descending()),
            BY_EMAIL.orderBy(TEAM.ascending()))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> client.page(another.from(cursor).limit(1)))
          .withMessageContaining("another type or order");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.page(BY_EMAIL))
        .withMessageContaining("limit");
  }

  @Test
  void aForgedCursorIsJustAnotherPosition() {
    write(USER, user("a", "1"), user("b", null));
    Random random = new Random(1);

    for (int i = 0; i < 100; i++) {
      Query<User> query = i % 2 == 0 ? BY_EMAIL : Query.of(USER).orderBy(EMAIL.descending());
      byte[] position = new byte[1 + random.nextInt(i < 90 ? 4 : 3000)];
      for (int at = 0; at < position.length; at++) {
        position[at] = new byte[] {0, -1, '2', ~'2'}[random.nextInt(4)];
      }
      QuerySpec range = ApiInternals.get().definition(query).spec();
      SortPositions positions = new SortPositions(range);

      assertThat(client.query(query.from(PageCursor.of(range, position))))
          .isEqualTo(
              client
                  .query(query)
                  .filter(
                      each ->
                          SortableBytes.ORDER.compare(
                                  positions.of(
                                      each.id(), each.email() == null ? "{}" : "{\"email\":\"1\"}"),
                                  position)
                              > 0)
                  .toList());
    }
  }

  @Test
  void anArrayOfAnySizeIsFoundByEachElement() {
    Field<Long> numbers = Field.of("numbers", Long.class);
    ResourceType<String> type = VerbatimCodec.as("list", "large").index(numbers);
    client.write(type, "{\"numbers\":" + LongStream.range(0, 20_000).boxed().toList() + "}");
    client.write(VerbatimCodec.as("list", "small"), "{\"numbers\":[19999,19999,-1]}");

    assertThat(
            LongStream.of(0, 19_999, -1, 20_000)
                .map(n -> client.count(Query.of(type).where(numbers.is(n)))))
        .containsExactly(1L, 2L, 1L, 0L);
  }

  @Test
  void anOrderedStreamComesFromOneVersion() {
    List<User> all = IntStream.range(1000, 2100).mapToObj(i -> user("u" + i, "" + i)).toList();
    write(USER, all.toArray(User[]::new));
    Runnable disturb =
        once(() -> write(USER, user("u1000", "9"), user("u2099", "0"), user("new", "2050x")));

    assertThat(client.query(BY_EMAIL).peek(each -> disturb.run())).isEqualTo(all);
  }

  @Test
  void pathsAndConstantsStayData() {
    String nasty = "'; DROP TABLE x; -- \" \\ \0 \n % _ $ , ) \uD83D\uDE00";
    Field<String> field = Field.of(nasty, String.class);
    ResourceType<String> type = VerbatimCodec.as("odd", "a").unique(field);
    client.write(type, "{" + JsonOut.quoted(nasty) + ":" + JsonOut.quoted(nasty) + "}");

    client.runInTransaction(
        tx ->
            tx.write(
                Item.ITEM,
                Item.item(
                    "found",
                    tx.count(Query.of(type).where(field.is(nasty)).orderBy(field.ascending())))));

    assertThat(get(other, "found").n()).isOne();
    assertThat(client.count(Query.of(type).where(field.startsWith("%")))).isZero();
    assertThat(storeOf(client).admin().dropIndexes("odd(" + nasty + ")")).hasSize(1);
  }

  @Test
  void aBlocksOwnWritesShowWithTheVersionsThatTheyReplace() {
    write(USER, user("a", "1"), user("b", "2"));
    long version = storeVersion();

    client.runInTransaction(
        tx -> {
          tx.write(USER, user("a", "4"));
          tx.write(USER, user("c", "3"));
          Stream<Versioned<User>> asAtTheCall = tx.queryVersioned(BY_EMAIL);
          tx.delete(USER, "b");

          assertThat(asAtTheCall)
              .extracting(each -> each.value().id(), Versioned::version)
              .containsExactly(tuple("b", version), tuple("c", 0L), tuple("a", version));
        });
  }

  @Test
  void aCountIsGuardedAgainstPhantomsAndNothingOutsideItsRange() {
    ResourceType<User> type = PLAIN.index(TEAM);
    write(type, new User("a", "1", "red"));

    for (String team : List.of("blue", "red")) {
      Runnable disturb = once(() -> other.write(type, new User(team, "2", team)));
      List<Long> counts = new ArrayList<>();
      client.runInTransaction(
          tx -> {
            tx.write(type, new User("own " + team, "3", "green"));
            counts.add(tx.count(Query.of(type).where(TEAM.is("red"))));
            disturb.run();
          });

      assertThat(counts).isEqualTo(team.equals("red") ? List.of(1L, 2L) : List.of(1L));
    }
  }

  private void write(ResourceType<User> type, User... users) {
    other.apply(BatchRequest.builder().writeAll(type, List.of(users)).build());
  }
}

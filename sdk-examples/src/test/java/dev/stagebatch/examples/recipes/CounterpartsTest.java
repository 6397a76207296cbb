package dev.stagebatch.examples.recipes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import dev.stagebatch.Versioned;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What to write in place of the calls of Firestore and DynamoDB. */
@ExtendWith(MockStoreExtension.class)
class CounterpartsTest {
  record City(String id, String country, long people, List<String> tags) {}

  private static final Field<String> COUNTRY = Field.of("country", String.class);
  private static final Field<Long> PEOPLE = Field.of("people", Long.class);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final ResourceType<City> CITY =
      ResourceType.of("city", City.class, City::id).index(COUNTRY, PEOPLE).index(TAGS);

  private final City lyon = new City("lyon", "FR", 520, List.of());
  private final City nice = new City("nice", "FR", 350, List.of("port"));
  private final City bern = new City("bern", "CH", 130, List.of());

  @Test
  void writes(MyClient client) {
    // snippet: counterpart-writes
    // Firestore: set(). DynamoDB: PutItem.
    client.write(CITY, lyon);
    // create(). PutItem if attribute_not_exists.
    client.create(CITY, bern);
    // update() with Precondition.updatedAt. PutItem with a version attribute.
    Versioned<City> seen = client.findVersioned(CITY, "lyon").orElseThrow();
    client.update(CITY, new City("lyon", "FR", 521, List.of()), seen.version());
    // FieldValue.increment. UpdateItem with ADD.
    client.increment(CITY, "lyon", PEOPLE, 1L);
    // update() of one field. UpdateItem with SET.
    client.set(CITY, "bern", COUNTRY, "Switzerland");
    // runTransaction(). A read, and a write on its condition.
    client.runInTransaction(
        tx -> {
          City city = tx.find(CITY, "lyon").orElseThrow();
          tx.write(CITY, new City(city.id(), city.country(), city.people(), List.of("food")));
        });
    // WriteBatch. TransactWriteItems with a ClientRequestToken and a ConditionCheck.
    client.apply(
        BatchRequest.builder()
            .id("request-7")
            .write(CITY, nice)
            .require(CITY, "lyon", PEOPLE.atLeast(500L))
            .build());
    // delete(). DeleteItem.
    client.delete(CITY, "bern");
    // end snippet

    assertThat(client.query(Query.of(CITY)))
        .containsExactly(new City("lyon", "FR", 522, List.of("food")), nice);
  }

  @Test
  void reads(MyClient client, MockStore store) {
    client.apply(BatchRequest.builder().writeAll(CITY, List.of(lyon, nice, bern)).build());

    // snippet: counterpart-reads
    // Firestore: get(). DynamoDB: GetItem with ConsistentRead.
    Optional<City> one = client.find(CITY, "lyon");
    // getAll(). BatchGetItem, TransactGetItems.
    Map<String, City> some = client.findAll(CITY, List.of("lyon", "bern"));
    // whereEqualTo().orderBy(). Query on a partition key, by its sort key.
    Query<City> french = Query.of(CITY).where(COUNTRY.is("FR")).orderBy(PEOPLE.descending());
    // limit(), startAfter(). Limit, LastEvaluatedKey, ExclusiveStartKey.
    Page<City> first = client.page(french.limit(1));
    Page<City> second = client.page(french.limit(1).from(first.next().orElseThrow()));
    // whereArrayContains(). A filter with contains().
    Stream<City> ports = client.query(Query.of(CITY).where(TAGS.is("port")));
    // count(). Select COUNT.
    long count = client.count(french);
    // sum(), average(). DynamoDB has no counterpart.
    Totals people = client.totals(french, PEOPLE);
    // A collection's get(). Scan.
    Stream<City> all = client.query(Query.of(CITY));
    // end snippet

    assertThat(one).contains(lyon);
    assertThat(some.values()).containsExactly(lyon, bern);
    assertThat(second.values()).containsExactly(nice);
    assertThat(ports).containsExactly(nice);
    assertThat(count).isEqualTo(2);
    assertThat(people.sum()).isEqualByComparingTo("870");
    assertThat(all).hasSize(3);
    assertThat(store.scans()).isEmpty();
  }
}

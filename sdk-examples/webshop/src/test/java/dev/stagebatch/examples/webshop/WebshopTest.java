package dev.stagebatch.examples.webshop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.spring.MyClientProviderCustomizer;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test buys products that no other does, so they can share one shop. */
class WebshopTest {
  private static final MockStore STORE = MockStore.start();
  private static final AtomicInteger REQUESTS = new AtomicInteger();
  private static final RunningShop SHOP =
      RunningShop.start(List.of(Counting.class), "--stagebatch.url=" + STORE.url());

  private final String customer = SHOP.newCustomer();

  /** Counts the requests to the store that are made for a shopper, and not for the follower. */
  static class Counting implements MyClientProviderCustomizer {
    @Override
    public MyClientProvider customize(MyClientProvider provider) {
      Interceptor counter =
          chain -> {
            if (Thread.currentThread().getName().startsWith("http-")) {
              REQUESTS.incrementAndGet();
            }
            return chain.proceed(chain.request());
          };
      return provider.httpClient(new OkHttpClient.Builder().addInterceptor(counter).build());
    }
  }

  @AfterEach
  void everyQueryHadAnIndex() {
    assertThat(STORE.scans()).isEmpty();
  }

  @AfterAll
  static void stop() {
    SHOP.close();
    STORE.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "size=3                                             | assam darjeeling espresso | 9",
        "sort=price&size=2&page=1                           | sencha oolong             | 9",
        "sort=-price&maxCents=700                           | assam rooibos             | 2",
        "minCents=1400                                      | espresso kettle           | 2",
        "category=coffee                                    | espresso filter           | 2",
        "category=tea&minCents=650&maxCents=980&size=2      | assam oolong              | 3",
        "category=tea&minCents=650&sort=price&page=1&size=3 | darjeeling                | 4",
        "category=none                                      | ''                        | 0"
      })
  void theCatalogueFiltersSortsAndCountsInThreeRequests(String query, String ids, int total) {
    JsonNode page = listing("/products?" + query);

    assertThat(String.join(" ", page.findValuesAsText("id"))).isEqualTo(ids);
    assertThat(page.path("total").asInt()).isEqualTo(total);
  }

  @Test
  void ordersTheirTrailsAndTheSalesAreListedInThreeRequests() {
    List<String> newestFirst = new ArrayList<>();
    IntStream.range(0, 5)
        .forEach(i -> newestFirst.add(0, idOf(SHOP.checkOut(customer, "k" + i, 1, "assam"))));
    post("/orders/" + newestFirst.get(0) + "/ship");

    JsonNode first = listing("/customers/" + customer + "/orders?size=3");
    JsonNode second =
        listing("/customers/" + customer + "/orders?from=" + first.path("next").asText());

    assertThat(first.findValuesAsText("id")).isEqualTo(newestFirst.subList(0, 3));
    assertThat(second.findValuesAsText("id")).isEqualTo(newestFirst.subList(3, 5));
    assertThat(second.path("next").isNull()).isTrue();
    assertThat(listing("/orders/" + newestFirst.get(0) + "/audit").findValuesAsText("state"))
        .containsExactly("SHIPPED", "OPEN");
    await().until(() -> listing("/sales").findValuesAsText("productId").contains("assam"));
  }

  @Test
  void checkoutsOfOneProductNeverRunAgainAndSellOnlyWhatThereIs() {
    int before = REQUESTS.get();

    List<Integer> statuses =
        atOnce(16, i -> SHOP.checkOut(customer, "k" + i, 10, "oolong").status());

    assertThat(REQUESTS.get() - before).as("two reads and a commit each").isEqualTo(16 * 3);
    assertThat(statuses).containsOnly(201, 409).filteredOn(status -> status == 201).hasSize(10);
    assertThat(SHOP.inStock("oolong")).isZero();
  }

  @Test
  void repeatsOfACheckoutGetOneOrderEvenIfItTookTheLastUnit() {
    STORE.failNext(Fault.DROP_REPLY);

    List<Http.Answer> answers = atOnce(8, i -> SHOP.checkOut(customer, "k", 100, "kettle"));

    assertThat(answers)
        .allMatch(answer -> answer.status() == 201)
        .map(Http.Answer::body)
        .containsOnly(answers.get(0).body());
    assertThat(SHOP.inStock("kettle")).isZero();
    assertThat(SHOP.checkOut(SHOP.newCustomer(), "k", 100, "kettle").status()).isEqualTo(409);
  }

  @Test
  void aCartThatCannotBeFilledTakesNothing() {
    assertThat(SHOP.checkOut(customer, "k", 60, "filter", "espresso", "espresso").body())
        .contains("enough of espresso");
    assertThat(SHOP.checkOut(customer, "k", 1, "filter", "none").body())
        .contains("no product/none");
    assertThat(SHOP.checkOut("nobody", "k", 1, "filter").body()).contains("no customer/nobody");
    assertThat(SHOP.checkOut(customer, "k", -1, "filter").status()).isEqualTo(400);

    assertThat(SHOP.inStock("filter")).isEqualTo(100);
  }

  @Test
  void cancellingReturnsTheStockOnceAndLowersTheSales() {
    String order = idOf(SHOP.checkOut(customer, "k1", 3, "sencha"));
    SHOP.checkOut(customer, "k2", 2, "sencha");
    await().until(() -> SHOP.sold("sencha").equals(List.of(5L, 5 * 890L)));

    assertThat(atOnce(8, i -> post("/orders/" + order + "/cancel"))).containsOnly(200);
    assertThat(post("/orders/" + order + "/ship")).isEqualTo(409);

    assertThat(SHOP.inStock("sencha")).isEqualTo(98);
    await().until(() -> SHOP.sold("sencha").equals(List.of(2L, 2 * 890L)));
  }

  @Test
  void aSaleKeepsTheETagAndOnlyTheCurrentOneEdits() {
    String eTag = SHOP.http().get("/products/mug").headers().get("ETag");
    SHOP.checkOut(customer, "k", 1, "mug");
    String edit = "{\"name\":\"Mug XL\",\"category\":\"kitchen\",\"cents\":1200}";

    assertThat(SHOP.http().send("PUT", "/products/mug", edit).status()).isEqualTo(428);
    assertThat(SHOP.http().send("PUT", "/products/new", edit, "If-Match", "\"0\"").status())
        .isEqualTo(412);
    assertThat(
            SHOP.http()
                .send("PUT", "/products/mug", edit.replace("1200", "12.50"), "If-Match", eTag)
                .status())
        .isEqualTo(400);
    assertThat(
            atOnce(
                4, i -> SHOP.http().send("PUT", "/products/mug", edit, "If-Match", eTag).status()))
        .containsExactlyInAnyOrder(200, 412, 412, 412);
  }

  @Test
  void deletingACustomerFreesTheirEmailAndWhatWasNotShipped() {
    String leaver = idOf(SHOP.signUp("leaver@example.com"));
    String shipped = "/orders/" + idOf(SHOP.checkOut(leaver, "k1", 3, "rooibos"));
    post(shipped + "/ship");
    SHOP.checkOut(leaver, "k2", 4, "rooibos");
    SHOP.checkOut(customer, "k", 1, "rooibos");
    assertThat(SHOP.signUp("Leaver@example.com").status()).isEqualTo(409);

    assertThat(SHOP.http().send("DELETE", "/customers/" + leaver, "").status()).isEqualTo(204);

    assertThat(SHOP.http().send("DELETE", "/customers/" + leaver, "").status()).isEqualTo(404);
    assertThat(SHOP.client().count(Order.of(leaver))).isZero();
    assertThat(listing(shipped + "/audit").findValuesAsText("effect"))
        .containsExactly("DELETED", "UPDATED", "CREATED");
    assertThat(SHOP.inStock("rooibos")).isEqualTo(96);
    assertThat(SHOP.signUp("Leaver@example.com").status()).isEqualTo(201);
  }

  @Test
  void afterARevertTheSalesEqualTheOrdersAgain() {
    MyClient client = SHOP.client();
    String cancelledLater = idOf(SHOP.checkOut(customer, "k1", 3, "darjeeling"));
    post("/orders/" + idOf(SHOP.checkOut(customer, "k2", 4, "darjeeling")) + "/cancel");
    Map<String, Sales.Total> before = awaitSalesThatEqualTheOrders();
    long version = client.history().version();

    client.apply(
        BatchRequest.builder()
            .create(Product.PRODUCT, new Product("matcha", "Matcha", "tea", 2100))
            .create(Stock.STOCK, new Stock("matcha", 50))
            .build());
    idOf(SHOP.checkOut(customer, "k3", 5, "matcha", "darjeeling"));
    post("/orders/" + idOf(SHOP.checkOut(customer, "k4", 6, "matcha")) + "/cancel");
    post("/orders/" + cancelledLater + "/cancel");
    assertThat(awaitSalesThatEqualTheOrders())
        .containsEntry("matcha", new Sales.Total("matcha", 5, 5 * 2100))
        .containsEntry("darjeeling", new Sales.Total("darjeeling", 5, 5 * 1190));

    client.apply(client.history().revertTo(version));

    assertThat(awaitSalesThatEqualTheOrders())
        .isEqualTo(before)
        .containsEntry("darjeeling", new Sales.Total("darjeeling", 3, 3 * 1190));
    assertThat(SHOP.inStock("darjeeling")).isEqualTo(97);
    assertThat(SHOP.http().get("/products/matcha").status()).isEqualTo(404);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/products?sort=age",
        "/products?size=0",
        "/products?page=-1",
        "/customers/ada/orders?from=x"
      })
  void aBadParameterIsTheCallersFault(String path) {
    assertThat(SHOP.http().get(path).status()).isEqualTo(400);
  }

  @Test
  void anInvalidValueIsNamed() {
    assertThat(SHOP.signUp("nobody").json().path("detail").asText()).startsWith("email: ");
    assertThat(SHOP.http().get("/products?size=0").json().path("detail").asText())
        .startsWith("size: ");
    assertThat(SHOP.checkOut(customer, "k", 0, "mug").json().path("detail").asText())
        .contains("items[0].units");
  }

  /** Compares the stored totals, because {@code /sales} would hide a negative one. */
  private static Map<String, Sales.Total> awaitSalesThatEqualTheOrders() {
    Map<String, Sales.Total> ordered = new HashMap<>();
    SHOP.client()
        .query(Query.of(Order.ORDER))
        .filter(order -> order.state() != Order.State.CANCELLED)
        .flatMap(order -> order.lines().stream())
        .forEach(
            line ->
                ordered.merge(
                    line.productId(),
                    new Sales.Total(line.productId(), line.units(), line.cents()),
                    (a, b) ->
                        new Sales.Total(
                            a.productId(), a.units() + b.units(), a.cents() + b.cents())));
    await()
        .untilAsserted(
            () ->
                assertThat(SHOP.client().query(Query.of(Sales.TOTAL)))
                    .filteredOn(total -> total.units() != 0 || total.cents() != 0)
                    .containsExactlyInAnyOrderElementsOf(ordered.values()));
    return ordered;
  }

  private static JsonNode listing(String path) {
    int before = REQUESTS.get();
    Http.Answer answer = SHOP.http().get(path);
    assertThat(answer.status()).as(answer.body()).isEqualTo(200);
    assertThat(REQUESTS.get() - before).as("requests to the store").isBetween(1, 3);
    return answer.json();
  }

  private static int post(String path) {
    return SHOP.http().send("POST", path, "").status();
  }

  private static String idOf(Http.Answer created) {
    assertThat(created.status()).as(created.body()).isEqualTo(201);
    return created.json().path("id").asText();
  }

  private static <T> List<T> atOnce(int clients, IntFunction<T> request) {
    List<CompletableFuture<T>> all =
        IntStream.range(0, clients)
            .mapToObj(
                i ->
                    CompletableFuture.supplyAsync(
                        () -> request.apply(i), task -> new Thread(task).start()))
            .toList();
    return all.stream().map(CompletableFuture::join).toList();
  }
}

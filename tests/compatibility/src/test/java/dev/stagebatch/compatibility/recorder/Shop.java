package dev.stagebatch.compatibility.recorder;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.ResourceType;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;

/** The data that is recorded. A batch here never changes: recordings hold its id and its digest. */
public final class Shop {
  public enum Status {
    OPEN,
    PAID
  }

  public record Customer(String id, String name, boolean active) {}

  public record Order(
      String id, String customerId, Status status, BigDecimal total, Instant placedAt) {}

  public record Person(String id, List<String> friends) {}

  /** JSON that goes to the store as it is spelt. */
  public record Raw(String id, String json) {}

  public static final ResourceType<Customer> CUSTOMER =
      ResourceType.of("customer", Customer.class, Customer::id);
  public static final ResourceType<Order> ORDER =
      ResourceType.of("order", Order.class, Order::id).references(CUSTOMER, Order::customerId);
  private static final ResourceType<Person> ANYONE =
      ResourceType.of("person", Person.class, Person::id);
  public static final ResourceType<Person> PERSON =
      ANYONE.referencesAll(person -> person.friends().stream().map(ANYONE::key).toList());
  public static final ResourceType<Raw> RAW = ResourceType.of("Raw_1.x-y", new Verbatim(), Raw::id);

  /** U+FF21 sorts after the emoji in UTF-16, and before it by code point. */
  static final List<String> ODD_IDS =
      List.of(
          " ",
          "a",
          "A",
          "a ",
          "a/b",
          "a%2Fb_",
          "..",
          "it's \"quoted\" \\ ;--",
          "line\r\nbreak\t\u0001",
          "\u00e9",
          "e\u0301",
          "\uff21\uff22",
          "😀",
          "\udbff\udfff",
          "ü".repeat(512));

  static final List<String> ODD_VALUES =
      List.of(
          "null",
          "true",
          "\"\"",
          "[]",
          "{}",
          "[10.10,-0,-0.0,1E+2,1e-400,9007199254740993,123456789012345678901234567890.000]",
          "{\"z\":1,\"a\":{\"y\":null,\"\":2},\"detail\":\"value\"}",
          "\"nul \\u0000, lone \\ud800, \\\" \\\\ \\n \u2028 😀 ' $$ ?\"",
          "[".repeat(200) + "]".repeat(200),
          IntStream.range(0, 5000).boxed().toList().toString().replace(" ", ""));

  /** Version 1 of the store "shop", and of "Shop.2" too. It has cycles of one, two and three. */
  public static final BatchRequest FOUNDING =
      BatchRequest.builder()
          .id("founding")
          .write(ORDER, order("o-1", "c-1", Status.OPEN))
          .write(ORDER, order("o-2", "c-1", Status.OPEN))
          .create(ORDER, order("o-3", "c-2", Status.PAID))
          .write(ORDER, order("p-4", "c-3", Status.OPEN))
          .create(CUSTOMER, new Customer("c-1", "Zoë", true))
          .write(CUSTOMER, new Customer("c-2", "李", false))
          .write(CUSTOMER, new Customer("c-3", null, true))
          .write(PERSON, new Person("self", List.of("self")))
          .write(PERSON, new Person("ping", List.of("pong")))
          .write(PERSON, new Person("pong", List.of("ping")))
          .write(PERSON, new Person("x", List.of("y", "self", "y")))
          .write(PERSON, new Person("y", List.of("z")))
          .write(PERSON, new Person("z", List.of("x")))
          .build();

  /** Version 2. It has every kind of operation and of effect, and moves a reference. */
  public static final BatchRequest CHANGES =
      BatchRequest.builder()
          .id("changes:every_kind.2")
          .update(ORDER, order("o-2", "c-2", Status.PAID), 1)
          .write(ORDER, order("o-1", "c-1", Status.OPEN))
          .create(CUSTOMER, new Customer("c-4", "Short-lived", true))
          .delete(CUSTOMER, "c-3", 1)
          .delete(ORDER, "p-4")
          .delete(ORDER, "never-there")
          .check(CUSTOMER, "c-1", 1)
          .check(CUSTOMER, "c-9", 0)
          .build();

  /** Version 3. The odd ids refer to each other in a ring, so that they are in the links too. */
  public static final BatchRequest ODDITIES =
      BatchRequest.builder()
          .id("oddities")
          .writeAll(
              PERSON,
              IntStream.range(0, ODD_IDS.size())
                  .mapToObj(
                      i ->
                          new Person(
                              ODD_IDS.get(i), List.of(ODD_IDS.get((i + 1) % ODD_IDS.size()))))
                  .toList())
          .writeAll(
              RAW,
              IntStream.range(0, ODD_VALUES.size())
                  .mapToObj(i -> new Raw("v" + i, ODD_VALUES.get(i)))
                  .toList())
          .build();

  /** It has one violation of each kind. */
  public static final BatchRequest REJECTED =
      BatchRequest.builder()
          .id("rejected")
          .write(ORDER, order("o-9", "nobody", Status.OPEN))
          .delete(CUSTOMER, "c-1")
          .create(CUSTOMER, new Customer("c-2", "Twin", true))
          .update(ORDER, order("o-3", "c-2", Status.OPEN), 99)
          .build();

  public static final BatchRequest DISCARDED =
      BatchRequest.builder().id("discarded").delete(ORDER, "o-1").build();

  /** The part that the batch "unfinished" holds. It needs a customer that is yet to come. */
  static final BatchRequest FIRST_PART =
      BatchRequest.builder()
          .id("part-1")
          .create(ORDER, order("u-1", "late", Status.OPEN))
          .update(CUSTOMER, new Customer("c-2", "李", true), 1)
          .delete(PERSON, "ping", 1)
          .delete(PERSON, "pong")
          .check(CUSTOMER, "c-1", 1)
          .build();

  private Shop() {}

  /** Version 1 of the store "bulk". The SDK stages it by itself, and computes its digest. */
  public static BatchRequest large() {
    BatchRequest.Builder batch = BatchRequest.builder().id("large");
    for (String id : List.of("a", "b", "c")) {
      batch.write(RAW, new Raw(id, '"' + id.repeat(1_500_000) + '"'));
    }
    return batch.write(PERSON, friendless("small")).build();
  }

  static Order order(String id, String customerId, Status status) {
    return new Order(
        id, customerId, status, new BigDecimal("19.90"), Instant.parse("2024-02-29T23:59:59.5Z"));
  }

  static Person friendless(String id) {
    return new Person(id, List.of());
  }

  private static final class Verbatim implements JsonCodec<Raw> {
    @Override
    public String encode(Raw value) {
      return value.json();
    }

    @Override
    public Raw decode(String json) {
      return new Raw("", json);
    }
  }
}

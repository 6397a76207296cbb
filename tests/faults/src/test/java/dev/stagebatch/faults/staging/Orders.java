package dev.stagebatch.faults.staging;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.json.JsonIn;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One batch of orders with nine lines each, about 200 bytes an operation, shuffled. */
record Orders(int operations) {
  static final ResourceType<JsonNode> ITEM =
      ResourceType.of("item", JsonNode.class, item -> item.get("id").asText());

  /** Being prime and larger than any size, it visits every number once. */
  private static final long STRIDE = 2_654_435_761L;

  Stream<String> lines() {
    return IntStream.range(0, operations).map(this::numberAt).mapToObj(Orders::line);
  }

  void addTo(BatchUploader upload) {
    lines().forEach(line -> upload.add(JsonIn.parse(line, Op::read)));
  }

  /** Returns ids from both ends of the file and of the key order, and from between. */
  Set<String> sampleIds() {
    return IntStream.of(0, operations / 2, operations - 1, numberAt(1), numberAt(operations - 1))
        .mapToObj(Orders::id)
        .collect(Collectors.toSet());
  }

  static String line(int number) {
    return line(number, number - number % 10);
  }

  static String line(int number, int order) {
    String refs =
        number == order ? "" : ",\"refs\":[{\"type\":\"item\",\"id\":\"" + id(order) + "\"}]";
    return "{\"type\":\"item\",\"id\":\""
        + id(number)
        + "\",\"value\":{\"id\":\""
        + id(number)
        + "\",\"price\":19.90,\"text\":\""
        + Long.toHexString(number * STRIDE * STRIDE | Long.MIN_VALUE).repeat(5)
        + "\"}"
        + refs
        + "}";
  }

  static String id(int number) {
    return Integer.toString(100_000_000 + number);
  }

  private int numberAt(int position) {
    return (int) (position * STRIDE % operations);
  }
}

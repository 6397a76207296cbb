package dev.stagebatch.faults.staging;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import java.util.HexFormat;
import java.util.stream.IntStream;

/** Has an email that looks random, and is the same for the same number. */
record Subscriber(String id, String email) {
  static final Field<String> EMAIL = Field.of("email", String.class);
  static final ResourceType<Subscriber> PLAIN =
      ResourceType.of("subscriber", Subscriber.class, Subscriber::id);
  static final ResourceType<Subscriber> UNIQUE = PLAIN.unique(EMAIL);

  static Subscriber numbered(int number) {
    return new Subscriber(
        "a" + number, HexFormat.of().toHexDigits(number * 0x9E3779B97F4A7C15L) + "@example.com");
  }

  static void fill(MyClient client, int count) {
    for (int from = 0; from < count; from += 10_000) {
      client.apply(
          BatchRequest.builder()
              .writeAll(
                  PLAIN,
                  IntStream.range(from, from + 10_000).mapToObj(Subscriber::numbered).toList())
              .build());
    }
  }
}

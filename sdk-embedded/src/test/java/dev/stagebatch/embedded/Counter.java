package dev.stagebatch.embedded;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

record Counter(String id, long value) {
  static final Field<Long> VALUE = Field.of("value", Long.class);
  static final ResourceType<Counter> COUNTER =
      ResourceType.of("counter", Counter.class, Counter::id);
  static final Counter ZERO = new Counter("a", 0);
}

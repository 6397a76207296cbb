package dev.stagebatch.spring;

import dev.stagebatch.ResourceType;

record Counter(String id, int value) {
  static final ResourceType<Counter> COUNTER =
      ResourceType.of("counter", Counter.class, Counter::id);
}

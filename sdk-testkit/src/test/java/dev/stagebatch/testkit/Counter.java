package dev.stagebatch.testkit;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;

record Counter(String id, int value) {
  static final ResourceType<Counter> TYPE = ResourceType.of("counter", Counter.class, Counter::id);

  static BatchRequest creating(String batchId, String id) {
    return BatchRequest.builder().id(batchId).create(TYPE, new Counter(id, 1)).build();
  }

  static int increment(Resources resources, String id) {
    int value = resources.find(TYPE, id).map(Counter::value).orElse(0) + 1;
    resources.write(TYPE, new Counter(id, value));
    return value;
  }
}

package dev.stagebatch.internal.batch;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;

/** Estimates the bytes that an {@link Op} takes in a request, and enforces the limit on them. */
final class OpSize {
  /** An allowance for an operation's JSON besides its key and its payload. */
  private static final int FRAME_BYTES = 70;

  /** This many references never make an operation too large, whatever its value and their ids. */
  private static final int FEW_REFERENCES = 1000;

  private OpSize() {}

  static int of(ResourceKey key, OpPayload payload) {
    return FRAME_BYTES + ResourceKeys.size(key) + payload.size();
  }

  static <P extends OpPayload> P check(ResourceKey key, P payload) {
    if (of(key, payload) > Limits.OPERATION_BYTES) {
      throw new IllegalArgumentException(
          "One operation may take at most 15 MiB, references included.");
    }
    return payload;
  }

  /** Checks the size only if there are many references, since measuring would slow every write. */
  static OpPayload.Value checkedValue(ResourceKey key, ResourceContent content) {
    OpPayload.Value value = new OpPayload.Value(content);
    return content.refs().size() > FEW_REFERENCES ? check(key, value) : value;
  }
}

package dev.stagebatch.internal.batch;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;

/**
 * The data that an {@link Op} carries besides its key and its expected version. Stores persist
 * digests, so the bytes that {@link #addToDigest} writes must never change.
 */
sealed interface OpPayload {
  OpPayload NONE = new Empty();

  /** Returns the bytes that the payload takes in a request, or slightly more. */
  int size();

  void writeMembers(JsonOut out);

  void addToDigest(BytesOut hashed);

  record Empty() implements OpPayload {
    @Override
    public int size() {
      return 0;
    }

    @Override
    public void writeMembers(JsonOut out) {}

    @Override
    public void addToDigest(BytesOut hashed) {}
  }

  record Value(ResourceContent content) implements OpPayload {
    static JsonOut write(JsonOut out, String json, List<ResourceKey> refs) {
      return out.raw("value", json).listIfAny("refs", refs, ResourceKeys::write);
    }

    @Override
    public int size() {
      return content.size();
    }

    @Override
    public void writeMembers(JsonOut out) {
      write(out, content.value().text(), content.refs());
    }

    @Override
    public void addToDigest(BytesOut hashed) {
      hashed.digest(content.value().digest()).digest(content.refsDigest());
    }
  }

  record Addition(Increment increment) implements OpPayload {
    @Override
    public int size() {
      return increment.size();
    }

    @Override
    public void writeMembers(JsonOut out) {
      increment.writeMembers(out);
    }

    @Override
    public void addToDigest(BytesOut hashed) {
      increment.addTo(hashed);
    }
  }

  record Requirement(Filter condition) implements OpPayload {
    @Override
    public int size() {
      return JsonOut.bytes(condition::write).length;
    }

    @Override
    public void writeMembers(JsonOut out) {
      condition.write(out.name("condition"));
    }

    @Override
    public void addToDigest(BytesOut hashed) {
      condition.addTo(hashed);
    }
  }

  record LastNumber(long number) implements OpPayload {
    @Override
    public int size() {
      return 30;
    }

    @Override
    public void writeMembers(JsonOut out) {
      out.number("last", number);
    }

    @Override
    public void addToDigest(BytesOut hashed) {
      hashed.int64(number);
    }
  }
}

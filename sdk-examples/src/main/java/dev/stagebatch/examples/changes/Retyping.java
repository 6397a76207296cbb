package dev.stagebatch.examples.changes;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;
import org.jspecify.annotations.Nullable;

/** Replaces {@code shelf} in {@code Parcel(String id, int shelf)} with a text field. */
@SuppressWarnings("SameNameButDifferent") // each version declares its own Parcel
final class Retyping {
  static final Field<String> LOCATION = Field.of("location", String.class);

  private Retyping() {}

  static final class BothFields {
    private BothFields() {}

    // snippet: retype-both-fields
    record Parcel(String id, @Nullable Integer shelf, @Nullable String location) {
      Parcel {
        location = shelf == null ? location : "shelf " + shelf;
      }
    }

    // end snippet

    static final ResourceType<Parcel> PARCEL =
        ResourceType.of("parcel", Parcel.class, Parcel::id).index(LOCATION);
  }

  static final class NewFieldOnly {
    private NewFieldOnly() {}

    @JsonIgnoreProperties("shelf")
    record Parcel(String id, String location) {}

    static final ResourceType<Parcel> PARCEL =
        ResourceType.of("parcel", Parcel.class, Parcel::id).index(LOCATION);
  }
}

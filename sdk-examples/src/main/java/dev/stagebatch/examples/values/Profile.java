package dev.stagebatch.examples.values;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import dev.stagebatch.ResourceType;
import java.util.Map;

/** A value that preserves unknown fields, which other services or newer releases have stored. */
// snippet: unknown-fields
public record Profile(
    String id, String name, @JsonAnySetter @JsonAnyGetter Map<String, Object> others) {
  public static final ResourceType<Profile> TYPE =
      ResourceType.of("profile", Profile.class, Profile::id);

  public Profile renamed(String newName) {
    return new Profile(id, newName, others);
  }
}
// end snippet

package dev.stagebatch.examples.changes;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import dev.stagebatch.ResourceType;

/** Removes the field {@code fax} from {@code Contact(String id, String name, String fax)}. */
final class Removing {
  private Removing() {}

  // snippet: remove-field
  @JsonIgnoreProperties("fax")
  record Contact(String id, String name) {}

  // end snippet

  static final ResourceType<Contact> CONTACT =
      ResourceType.of("contact", Contact.class, Contact::id);
}

package dev.stagebatch.faults.staging;

import dev.stagebatch.ResourceType;

/** The content of a small batch. */
record Note(String id) {
  static final ResourceType<Note> TYPE = ResourceType.of("note", Note.class, Note::id);
}

package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class BatchRequestTest {
  record Note(String id, List<String> lines) {}

  private static final ResourceType<Note> NOTE = ResourceType.of("note", Note.class, Note::id);

  private final BatchRequest.Builder builder = BatchRequest.builder();

  @Test
  void operationsKeepTheirOrderKindAndKey() {
    builder.write(NOTE, note("a")).create(NOTE, note("b")).update(NOTE, note("c"), 3);
    builder.delete(NOTE, "d").delete(NOTE, "e", 4).check(NOTE, "f", 0);

    assertThat(builder.build().operations())
        .extracting(op -> op.kind() + " " + op.key() + " " + op.json().isPresent())
        .containsExactly(
            "WRITE note/a true",
            "CREATE note/b true",
            "UPDATE note/c true",
            "DELETE note/d false",
            "DELETE note/e false",
            "CHECK note/f false");
  }

  @Test
  void aValueIsSerialisedWhenItIsAdded() {
    Note note = new Note("a", new ArrayList<>(List.of("first")));
    builder.write(NOTE, note);
    note.lines().add("second");

    assertThat(builder.build().operations().get(0).json())
        .contains("{\"id\":\"a\",\"lines\":[\"first\"]}");
  }

  @Test
  void aBuiltRequestNeverChanges() {
    BatchRequest request = builder.write(NOTE, note("a")).build();
    builder.id("later").delete(NOTE, "a");
    request.toBuilder().delete(NOTE, "b");

    assertThat(request.id()).isEmpty();
    assertThat(request.operations()).hasSize(1).isUnmodifiable();
  }

  @Test
  void toBuilderKeepsTheIdButAddAllDoesNot() {
    BatchRequest request = builder.id("b-1").write(NOTE, note("a")).build();

    assertThat(request.toBuilder().build()).isEqualTo(request).hasSameHashCodeAs(request);
    BatchRequest copy = BatchRequest.builder().addAll(request).build();
    assertThat(copy.id()).isEmpty();
    assertThat(copy.operations()).isEqualTo(request.operations());
    assertThat(copy).isNotEqualTo(request);
  }

  @Test
  void aRefusedCallAddsNothing() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.writeAll(NOTE, List.of(note("a"), note(""))));
    assertThatNullPointerException().isThrownBy(() -> builder.write(NOTE, null));
    assertThatNullPointerException().isThrownBy(() -> builder.delete(NOTE, null));
    assertThatNullPointerException().isThrownBy(() -> builder.id(null));

    assertThat(builder.build()).isEqualTo(BatchRequest.builder().build());
  }

  @Test
  void aNegativeVersionIsNotTakenForAnyVersion() {
    assertThatIllegalArgumentException().isThrownBy(() -> builder.update(NOTE, note("a"), -1));
    assertThatIllegalArgumentException().isThrownBy(() -> builder.delete(NOTE, "a", -1));
    assertThatIllegalArgumentException().isThrownBy(() -> builder.check(NOTE, "a", -1));
  }

  private static Note note(String id) {
    return new Note(id, List.of());
  }
}

package dev.stagebatch.values;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a class's JSON was in the first release, it still is. */
class ReleasedJsonTest {
  /** Writes the pinned file. Run it with the release's jars on the class path. */
  public static void main(String[] file) throws IOException {
    Files.write(Path.of(file[0]), lines());
  }

  @Test
  void aClassThatSurvivedKeepsItsJsonByteForByteButForTheMembersThatItGains() throws IOException {
    assertThat(lines().stream().map(ReleasedJsonTest::withoutGainedMembers))
        .containsExactlyElementsOf(pinned());
  }

  @Test
  void whatTheReleaseStoredReadsBackEqualInStrictMode() throws IOException {
    Iterator<String> pinned = pinned().iterator();
    Survivors.all().forEach(specimen -> assertReadsBack(specimen, pinned));
    assertThat(pinned).isExhausted();
  }

  private static <T> void assertReadsBack(Specimen<T> specimen, Iterator<String> pinned) {
    for (T value : specimen.values(1, 4)) {
      String json = pinned.next().substring(specimen.toString().length() + 1);
      ZooTest.assertEqual(value, Warnings.strictly(() -> specimen.codec().decode(json)), json);
    }
  }

  /** The release took these fields for derived ones, though each has a public accessor. */
  private static String withoutGainedMembers(String line) {
    return line.replaceFirst("^(Backed .*),\"cents\":-?\\d+", "$1")
        .replaceFirst("^(Taxed .*),\"gross\":-?\\d+", "$1")
        .replaceFirst("^Cart \\{\"kind\":\"cart\",\"index\":\\{.*},\"amount\":-?\\d+,", "Cart {");
  }

  private static List<String> pinned() throws IOException {
    try (InputStream pinned = ReleasedJsonTest.class.getResourceAsStream("released-json.txt")) {
      return new String(pinned.readAllBytes(), UTF_8).lines().toList();
    }
  }

  @Test
  void whatTheReleaseStoredOfARepairedClassIsReadWhole() {
    Repaired.Accessible read =
        Codecs.of(Repaired.Accessible.class).decode("{\"id\":\"a\",\"done\":true,\"etag\":\"e\"}");

    assertThat(List.of(read.getId(), read.isDone(), read.getETag()))
        .containsExactly("a", true, "e");
    assertThat(Codecs.of(KotlinUser.class).decode("{\"id\":\"u\",\"active\":true}"))
        .isEqualTo(new KotlinUser("u", true));
  }

  private static List<String> lines() {
    return Survivors.all().stream().flatMap(ReleasedJsonTest::lines).toList();
  }

  private static <T> Stream<String> lines(Specimen<T> specimen) {
    return specimen.values(1, 4).stream().map(v -> specimen + " " + specimen.codec().encode(v));
  }
}

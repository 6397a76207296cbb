package dev.stagebatch.values;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the releases stored of the zoo reads back, and the JSON of the first one still holds. */
class ReleasedJsonTest {
  private static final String FIRST = "released-json.txt";
  private static final String SECOND = "released-json-0.2.0.txt";

  /** Writes the pinned file of that name. Run it with its release's jars on the class path. */
  public static void main(String[] file) throws IOException {
    Files.write(Path.of(file[0]), lines(file[0].endsWith(SECOND) ? repaired() : Survivors.all()));
  }

  @Test
  void aClassThatSurvivedKeepsItsJsonByteForByteButForTheMembersThatItGains() throws IOException {
    assertThat(lines(Survivors.all()).stream().map(ReleasedJsonTest::withoutGainedMembers))
        .containsExactlyElementsOf(pinned(FIRST));
  }

  @Test
  void whatBothReleasesStoredReadsBackEqualInStrictMode() throws IOException {
    Iterator<String> pinned =
        Stream.concat(pinned(FIRST).stream(), pinned(SECOND).stream()).iterator();
    Survivors.all().forEach(specimen -> assertReadsBack(specimen, pinned));
    repaired().forEach(specimen -> assertReadsBack(specimen, pinned));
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

  private static List<String> pinned(String file) throws IOException {
    try (InputStream pinned = ReleasedJsonTest.class.getResourceAsStream(file)) {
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

  /** The values of two classes differ from run to run, and 0.2.0 could not write the third. */
  private static List<Specimen<?>> repaired() {
    Set<Class<?>> left =
        Set.of(Repaired.Stamped.class, Repaired.Opened.class, Repaired.Branching.class);
    return Repaired.all().stream().filter(each -> !left.contains(each.type())).toList();
  }

  private static List<String> lines(List<Specimen<?>> specimens) {
    return specimens.stream().flatMap(ReleasedJsonTest::lines).toList();
  }

  private static <T> Stream<String> lines(Specimen<T> specimen) {
    return specimen.values(1, 4).stream().map(v -> specimen + " " + specimen.codec().encode(v));
  }
}

package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.values.OlderJson.Change;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.SoftAssertions;
import org.assertj.core.api.junit.jupiter.InjectSoftAssertions;
import org.assertj.core.api.junit.jupiter.SoftAssertionsExtension;
import org.assertj.core.api.recursive.comparison.ComparingFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Wherever both succeed, the default codec reads what plain Jackson reads, but as the manual says.
 */
@ExtendWith(SoftAssertionsExtension.class)
class PlainJacksonTest {
  /** Two differences that the manual lists are settings: exact decimals, and offsets that stay. */
  private static final ObjectMapper PLAIN =
      new ObjectMapper()
          .registerModules(new JavaTimeModule(), new Jdk8Module())
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE);

  /**
   * The third is a field with a public accessor, which plain Jackson does not read. The fourth is a
   * list that a second getter shows, which plain Jackson fills twice.
   */
  private static final Map<Class<?>, String> ASSIGNED =
      Map.ofEntries(
          Map.entry(Repaired.Route.class, "first|stops"),
          Map.entry(Repaired.Quota.class, "limit|used"),
          Map.entry(Repaired.Roster.class, "seen"),
          Map.entry(KotlinDefaults.class, "isActive|eTag"),
          Map.entry(Repaired.Scaled.class, "tags"),
          Map.entry(Survivors.Backed.class, "cents|list"),
          Map.entry(Survivors.Cart.class, "kind|index|amount"),
          Map.entry(Survivors.Taxed.class, "gross"),
          Map.entry(Repaired.Wrapper.class, "cart.(kind|index|amount)"),
          Map.entry(Repaired.Tally.class, "sum"),
          Map.entry(Repaired.Opened.class, "createdAt"),
          Map.entry(Repaired.Branching.class, "names"),
          Map.entry(Repaired.Stamped.class, "id|notes|cents"),
          Map.entry(
              Repaired.Accessible.class, "cents|isDone|eTag|url|mOwner|created|nickname|lines"),
          Map.entry(Repaired.LombokFluent.class, "fullName|amount|attributes|children"));

  @InjectSoftAssertions private SoftAssertions softly;

  @Test
  void membersThatAreAbsentNullOrUnknownReadAlike() {
    List<Integer> compared = Specimen.all().map(this::compare).toList();
    assertThat(compared).filteredOn(count -> count > 0).hasSizeGreaterThan(compared.size() * 2 / 3);
  }

  /** Returns how many values both have read. */
  private <T> int compare(Specimen<T> specimen) {
    JsonCodec<T> codec = specimen.codec();
    ObjectMapper plain =
        specimen.modules().isEmpty() ? PLAIN : PLAIN.copy().registerModules(specimen.modules());
    int compared = 0;
    for (JsonNode tree : OlderJson.of(specimen, 25, Change.ABSENT, Change.NULL, Change.UNKNOWN)) {
      T ours;
      T theirs;
      try {
        theirs = plain.readValue(tree.toString(), specimen.type());
        ours = codec.decode(tree.toString());
      } catch (IOException | UncheckedIOException refusedByOne) {
        continue;
      }
      softly
          .assertThat(ours)
          .as("%s from %s", specimen, tree)
          .usingRecursiveComparison()
          .withIntrospectionStrategy(ComparingFields.COMPARING_FIELDS)
          .ignoringFieldsMatchingRegexes(
              ".*\\$delegate", ASSIGNED.getOrDefault(specimen.type(), ""))
          .isEqualTo(theirs);
      compared++;
    }
    return compared;
  }
}

package dev.stagebatch.internal.field;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The shortcut must never disagree with the general parsers that it stands in for. */
class UtcTimeParserTest {
  private static final long FIRST = Instant.parse("0000-01-01T00:00:00Z").getEpochSecond();
  private static final long LAST = Instant.parse("9999-12-31T23:59:59Z").getEpochSecond();
  private static final String TYPOS = "0123456789-:.,TZ +/\u0663";

  private final Random random = new Random(1);

  @Test
  void readsEveryTimeOfFourDigitYearsWithAnyNumberOfDecimals() {
    for (int i = 0; i < 20_000; i++) {
      String text = anyTime();

      assertThat(UtcTimeParser.parse(text)).as(text).isEqualTo(Instant.parse(text));
    }
  }

  @Test
  void whatItAcceptsOfMistypedTimesMeansTheSameToTheGeneralParsers() {
    int accepted = 0;
    for (int i = 0; i < 50_000; i++) {
      StringBuilder mistyped = new StringBuilder(anyTime());
      int at = random.nextInt(mistyped.length());
      int typo = random.nextInt(TYPOS.length());
      mistyped.replace(at, at + random.nextInt(2), TYPOS.substring(typo, typo + random.nextInt(2)));
      String text = mistyped.toString();
      Instant parsed = UtcTimeParser.parse(text);
      if (parsed != null) {
        accepted++;
        assertThat(parsed).as(text).isEqualTo(Instant.parse(text));
        // A small z means the same, and is left to the general parser.
        assertThat(SortableTimes.encode(text))
            .as(text)
            .isEqualTo(SortableTimes.encode(text.replace('Z', 'z')));
      }
    }

    assertThat(accepted).isBetween(10_000, 40_000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "Z",
        "2024-03-15T09:30Z",
        "2024-03-15T09:30:00",
        "2024-03-15T09:30:00z",
        "2024-03-15T09:30:00.Z",
        "2024-03-15T09:30:00.1234567891Z",
        "2024-03-15T09:30:00+01:00",
        "2023-02-29T09:30:00Z",
        "2024-03-15T24:00:00Z",
        "2016-12-31T23:59:60Z",
        "+10000-03-15T09:30:00Z"
      })
  void leavesOtherTextsToTheGeneralParsers(String text) {
    assertThat(UtcTimeParser.parse(text)).isNull();
  }

  private String anyTime() {
    String seconds = Instant.ofEpochSecond(random.nextLong(FIRST, LAST + 1)).toString();
    int decimals = random.nextInt(10);
    String fraction =
        Long.toString(random.nextLong(1_000_000_000L, 2_000_000_000L)).substring(1, 1 + decimals);
    return decimals == 0 ? seconds : seconds.replace("Z", "." + fraction + "Z");
  }
}

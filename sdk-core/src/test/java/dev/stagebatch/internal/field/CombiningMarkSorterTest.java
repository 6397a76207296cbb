package dev.stagebatch.internal.field;

import static org.assertj.core.api.Assertions.assertThat;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CombiningMarkSorterTest {
  private static final long SEED = Long.getLong("stagebatch.seed", 1);
  private static final int TEXTS = Boolean.getBoolean("stagebatch.long") ? 500_000 : 3000;

  private static final List<String> MARKS = new ArrayList<>();

  /** A few chosen characters, and those that normalisation or folding changes. */
  private static final List<String> OTHERS =
      new ArrayList<>(List.of("a", "o", "$", "\\", "\u1100", "\u1161", "\uD800", "\u0378"));

  static {
    for (int c = 0; c <= 0xE01EF; c++) {
      String text = Character.toString(c);
      int type = Character.getType(c);
      if (type >= Character.NON_SPACING_MARK && type <= Character.COMBINING_SPACING_MARK) {
        MARKS.add(text);
      } else if (c < 0x3000 && !(isDecomposed(text) && Unicode13Tables.fold(c).equals(text))) {
        OTHERS.add(text);
      }
    }
  }

  @Test
  void aTextFoldsAsIfTheJdkHadSortedItsMarks() {
    Random random = new Random(SEED);
    for (int i = 0; i < TEXTS; i++) {
      StringBuilder text = new StringBuilder();
      for (int runs = 1 + random.nextInt(3); runs > 0; runs--) {
        random.ints(random.nextInt(3), 0, OTHERS.size()).forEach(at -> text.append(OTHERS.get(at)));
        // The first marks are those that join Latin and Greek letters. Neighbours share a script.
        int from = random.nextBoolean() ? 0 : random.nextInt(MARKS.size());
        int to = Math.min(MARKS.size(), from + (1 << random.nextInt(12)));
        random.ints(random.nextInt(90), from, to).forEach(at -> text.append(MARKS.get(at)));
      }

      assertThat(SortableText.fold(text.toString()))
          .as("text %s of seed %s", i, SEED)
          .isEqualTo(foldedByTheJdkAlone(text.toString()));
    }
  }

  @Test
  void everyMarkIsSortedSoThatTheJdkHasNoneToMove() {
    List<String> shuffled = new ArrayList<>(MARKS);
    Collections.shuffle(shuffled, new Random(SEED));
    for (String mark : shuffled) {
      String run = "\u0345" + mark + "\u0301\u0316\u0334".repeat(10) + mark;

      assertThat(CombiningMarkSorter.sortLongRuns(run)).isEqualTo(decomposed(run));
    }
    String sortable =
        String.join("", shuffled.stream().filter(mark -> !isDecomposed("\u0345" + mark)).toList());
    assertThat(CombiningMarkSorter.sortLongRuns(sortable)).isEqualTo(decomposed(sortable));
  }

  /** Sorting these by insertion would take over ten minutes. */
  @Test
  void aMillionMarksInTheWrongOrderAreFolded() {
    int half = 500_000;

    String folded = SortableText.fold("A" + "\u0301".repeat(half) + "\u0316".repeat(half));

    assertThat(folded.equals("á" + "\u0316".repeat(half) + "\u0301".repeat(half - 1))).isTrue();
  }

  /** This is what stored indexes hold. */
  private static String foldedByTheJdkAlone(String text) {
    StringBuilder done = new StringBuilder();
    StringBuilder assigned = new StringBuilder();
    for (int c : text.codePoints().toArray()) {
      if (Unicode13Tables.isAssigned(c)) {
        assigned.append(Unicode13Tables.fold(c));
      } else {
        done.append(Normalizer.normalize(assigned, Normalizer.Form.NFC)).appendCodePoint(c);
        assigned.setLength(0);
      }
    }
    return done.append(Normalizer.normalize(assigned, Normalizer.Form.NFC)).toString();
  }

  private static boolean isDecomposed(String text) {
    return decomposed(text).equals(text);
  }

  private static String decomposed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFD);
  }
}

package dev.stagebatch.internal.field;

import java.text.Normalizer;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Sorts long runs of combining marks, so that Unicode normalisation takes linear time. The JDK's
 * normaliser orders adjacent marks by combining class with an insertion sort, which is quadratic.
 * Marks that are already sorted pass through it in linear time, and give the same result.
 */
final class CombiningMarkSorter {

  private static final Pattern LONG_RUN = Pattern.compile("\\p{M}{32,}+");

  /** The only mark of the highest combining class. Normalisation sorts it after all others. */
  private static final String LAST_MARK = "\u0345";

  /** Maps each mark with a non-zero combining class to a number that sorts like that class. */
  private static final Map<Integer, Integer> RANKS = ranks();

  private CombiningMarkSorter() {}

  /** Returns a canonically equivalent text in which each long run of combining marks is sorted. */
  static String sortLongRuns(CharSequence text) {
    return LONG_RUN.matcher(text).replaceAll(run -> sorted(run.group()));
  }

  private static String sorted(String run) {
    StringBuilder done = new StringBuilder(run.length());
    SortedMap<Integer, StringBuilder> byRank = new TreeMap<>();
    run.codePoints()
        .flatMap(mark -> decomposed(Character.toString(mark)).codePoints())
        .forEach(
            mark -> {
              Integer rank = RANKS.get(mark);
              if (rank == null) { // marks are never reordered across a mark of class 0
                byRank.values().forEach(done::append);
                byRank.clear();
                done.appendCodePoint(mark);
              } else {
                byRank.computeIfAbsent(rank, absent -> new StringBuilder()).appendCodePoint(mark);
              }
            });
    byRank.values().forEach(done::append);
    return done.toString();
  }

  /** Ranks the marks by how the JDK reorders them, since it does not expose combining classes. */
  private static Map<Integer, Integer> ranks() {
    String marks =
        IntStream.rangeClosed(0, 0x1FFFF) // in later planes, all marks have class 0
            .filter(c -> isMark(Character.getType(c)))
            .mapToObj(Character::toString)
            .filter(mark -> decomposed(LAST_MARK + mark).equals(mark + LAST_MARK))
            .collect(Collectors.joining());
    Map<Integer, Integer> ranks = new HashMap<>();
    String previous = "";
    int rank = 0;
    for (int c : decomposed(marks).codePoints().toArray()) {
      String mark = Character.toString(c);
      rank += decomposed(mark + previous).equals(mark + previous) ? 0 : 1;
      ranks.put(c, rank);
      previous = mark;
    }
    return ranks;
  }

  private static boolean isMark(int type) {
    return type == Character.NON_SPACING_MARK || type == Character.COMBINING_SPACING_MARK;
  }

  private static String decomposed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFD);
  }
}

package dev.stagebatch.internal.query;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How the store ran a query.
 *
 * @param plan a sentence that names the index, or says that there is none
 * @param examined how many resources the store looked at
 * @param matched how many results the query has
 * @param advice a sentence on what would make the query cheaper, or null
 */
public record QueryExplanation(String plan, long examined, long matched, @Nullable String advice) {

  public QueryExplanation plus(long moreExamined, long moreMatched) {
    return new QueryExplanation(plan, examined + moreExamined, matched + moreMatched, advice);
  }

  public static QueryExplanation read(JsonIn in) {
    String plan = null;
    long examined = 0;
    long matched = 0;
    String advice = null;
    for (String name : in.object("an explanation")) {
      switch (name) {
        case "plan" -> plan = in.string();
        case "examined" -> examined = in.number();
        case "matched" -> matched = in.number();
        case "advice" -> advice = in.string();
        default -> in.skip();
      }
    }
    return new QueryExplanation(JsonIn.required(plan, "plan"), examined, matched, advice);
  }

  public void write(JsonOut out) {
    out.begin()
        .string("plan", plan)
        .number("examined", examined)
        .number("matched", matched)
        .string("advice", advice)
        .end();
  }

  /** Returns the explanation for people, in whole sentences. */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%s Examined %s, and %,d matched.%s",
        plan,
        SafeText.count(examined, "resource"),
        matched,
        advice == null ? "" : " " + advice);
  }
}

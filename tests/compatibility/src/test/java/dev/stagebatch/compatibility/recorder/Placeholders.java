package dev.stagebatch.compatibility.recorder;

import dev.stagebatch.compatibility.recorder.Exchange.Reply;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Replaces the values in recorded replies that every server makes up anew. A replay accepts any
 * value of the right form in their place.
 *
 * <p>For example, an audit lists the commits 1 to 9 from the stored file, and then makes and lists
 * commit 10. The first nine times stay in the recording, and a later server must give them exactly.
 * The tenth becomes {@link #TIME}, since that server makes commit 10 on the day of the test.
 */
public final class Placeholders {
  public static final String TIME = "<new time>";
  public static final String TIME_FORM = "\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(?:\\.\\d+)?Z";
  public static final String IDENTITY = "<new identity>";
  public static final String IDENTITY_FORM = "[0-9a-f]{32}";

  private Placeholders() {}

  static List<Exchange> forTimesSince(Instant start, List<Exchange> exchanges) {
    Instant earliest = start.truncatedTo(ChronoUnit.MILLIS); // the precision of a commit's time
    return replace(
        exchanges, "time", TIME_FORM, time -> !Instant.parse(time).isBefore(earliest), TIME);
  }

  static List<Exchange> forIdentities(List<Exchange> exchanges) {
    return replace(exchanges, "identity", IDENTITY_FORM, identity -> true, IDENTITY);
  }

  private static List<Exchange> replace(
      List<Exchange> exchanges,
      String member,
      String form,
      Predicate<String> isNew,
      String placeholder) {
    Pattern values = Pattern.compile("(?<=\"" + member + "\":\")" + form + "(?=\")");
    return exchanges.stream()
        .map(
            exchange -> {
              Reply reply = exchange.reply();
              String body =
                  values
                      .matcher(reply.body())
                      .replaceAll(value -> isNew.test(value.group()) ? placeholder : value.group());
              return new Exchange(
                  exchange.request(), new Reply(reply.status(), reply.headers(), body));
            })
        .toList();
  }
}

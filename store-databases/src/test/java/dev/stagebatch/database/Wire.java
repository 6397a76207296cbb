package dev.stagebatch.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import java.io.ByteArrayOutputStream;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Requests in their JSON form, with single quotes for double ones. */
public final class Wire {
  private Wire() {}

  public static Batch batch(String... operations) {
    return JsonIn.parse(
        ("{'operations':[" + String.join(",", operations) + "]}").replace('\'', '"'), Batch::read);
  }

  public static String write(String id, String... parents) {
    String refs =
        Stream.of(parents)
            .map(parent -> "{'type':'t','id':'" + parent + "'}")
            .collect(Collectors.joining(","));
    return "{'type':'t','id':'" + id + "','value':{'n':10.10},'refs':[" + refs + "]}";
  }

  public static String delete(String id) {
    return "{'op':'delete','type':'t','id':'" + id + "'}";
  }

  public static String export(Store store) {
    ByteArrayOutputStream lines = new ByteArrayOutputStream();
    store.admin().export(count -> lines);
    return lines.toString(UTF_8);
  }

  public static void assertRefused(ProblemCode code, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(ProblemException.class, e -> assertThat(e.code()).isEqualTo(code));
  }
}

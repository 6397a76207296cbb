package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.Condition;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.values.OlderJson.Change;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.assertj.core.api.junit.jupiter.InjectSoftAssertions;
import org.assertj.core.api.junit.jupiter.SoftAssertionsExtension;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * For each class of the zoo and each of its fields, a query gives what filtering the decoded values
 * in Java gives, or there is a warning. Strict mode turns each warning into an exception.
 */
@ExtendWith(SoftAssertionsExtension.class)
@DisabledIfSystemProperty(
    named = "jackson.version",
    matches = "2\\.18\\..*",
    disabledReason = "It is slow, and the other tests cover the oldest Jackson.")
class StoreSeesWhatTheClassSeesTest {
  private static final int VALUES = 12;
  private static final ResourceType<JsonNode> RAW =
      ResourceType.of("zoo", JsonNode.class, any -> "");

  @AutoClose private static final MockStore STORE = MockStore.start();

  private final MyClient client = STORE.client();
  private final Set<String> warned = new TreeSet<>();
  private int agreed;

  @InjectSoftAssertions private SoftAssertions softly;

  @Test
  void onValuesThatTheClassHasWritten() {
    Specimen.whole().forEach(specimen -> new Trial<>(specimen, false).run());
    assertThat(agreed).isGreaterThan(700);
    assertThat(warned.stream().filter(each -> each.startsWith("AsRecord ")))
        .containsExactly(
            "AsRecord done: default",
            "AsRecord level: spelling",
            "AsRecord pause: spelling",
            "AsRecord stock: alias");
  }

  @Test
  void onValuesWithFormerNamesAndNumbersAsText() {
    Specimen.whole()
        .forEach(
            specimen -> new Trial<>(specimen, false, Change.FORMER_NAME, Change.AS_TEXT).run());
    assertThat(warned).anyMatch(each -> each.endsWith("as text"));
  }

  @Test
  void withFormerPathsAndDefaultsOnlySpellingIsLeftToWarnOf() {
    for (Changed.Style<?> style : Changed.styles()) {
      new Trial<>(style.specimen(), true, Change.FORMER_NAME, Change.ABSENT).run();
    }
    assertThat(agreed).isGreaterThan(200);
    assertThat(warned).allMatch(each -> each.endsWith("spelling"));
  }

  /** One class, with its values in a type of their own. */
  private final class Trial<T> {
    private final Specimen<T> specimen;
    private final boolean declaresOlderValues;
    private final ResourceType<T> type;
    private final Map<Long, String> idsByVersion = new TreeMap<>();
    private final Map<String, List<JavaView>> views = new TreeMap<>();
    private final Map<List<Object>, String> spellings = new HashMap<>();
    private final List<JsonNode> stored;

    Trial(Specimen<T> specimen, boolean declaresOlderValues, Change... changes) {
      this.specimen = specimen;
      this.declaresOlderValues = declaresOlderValues;
      this.type = ResourceType.of("zoo", specimen.codec(), value -> "unused");
      this.stored = OlderJson.of(specimen, VALUES, changes);
    }

    void run() {
      STORE.reset();
      ObjectMapper mapper = specimen.mapper();
      for (JsonNode tree : stored) {
        String id = "v" + (char) ('a' + views.size());
        T value;
        try {
          value = specimen.codec().decode(tree.toString());
        } catch (RuntimeException cannotBeRead) {
          continue;
        }
        client.write(ResourceType.of("zoo", JsonNode.class, any -> id), tree);
        idsByVersion.put(client.findVersioned(RAW, id).orElseThrow().version(), id);
        views.put(
            id, List.of(new JavaView(value, mapper, true), new JavaView(value, mapper, false)));
        views
            .get(id)
            .get(1)
            .byPath()
            .forEach(
                (path, found) -> {
                  if (tree.path(path).isTextual()) {
                    spellings.put(List.of(path, found.get(0)), tree.path(path).asText());
                  }
                });
      }
      try {
        Warnings.strictly(() -> client.query(Query.of(type)).toList());
      } catch (ValueMappingException e) {
        assertThat(e).hasMessageContaining("as text");
        warned.add(specimen + ": as text");
        return;
      }
      Map<String, List<Object>> constants = new TreeMap<>();
      views
          .values()
          .forEach(
              each ->
                  each.get(1)
                      .byPath()
                      .forEach(
                          (path, found) ->
                              constants
                                  .computeIfAbsent(path, any -> new ArrayList<>())
                                  .addAll(found)));
      constants.forEach(this::tryField);
    }

    private void tryField(String path, List<Object> found) {
      Object constant = found.get(found.size() / 2);
      Class<?> kind = constant instanceof Enum<?> e ? e.getDeclaringClass() : constant.getClass();
      // What a getter computed from a member is not what it computes once that member is absent.
      if (!(declaresOlderValues && path.equals("twice"))
          && !tryAs(path, kind, constant, constant)) {
        tryAs(
            path,
            String.class,
            spellings.getOrDefault(List.of(path, constant), constant.toString()),
            constant);
      }
    }

    /** Returns false if the field is refused as that class. */
    @SuppressWarnings("unchecked")
    private <V> boolean tryAs(String path, Class<V> kind, Object given, Object constant) {
      Field<V> field;
      try {
        field = Field.of(path, kind);
        Query.of(type).where(field.isMissing());
      } catch (IllegalArgumentException refused) {
        return false;
      }
      if (declaresOlderValues && path.equals("stock")) {
        field = field.formerly("qty").orElse((V) defaultOf(path));
      } else if (declaresOlderValues && path.equals("done")) {
        field = field.orElse((V) defaultOf(path));
      }
      V bound = (V) given;
      check(path, field.isMissing(), any(constant, given, order -> true).negate());
      check(path, field.is(bound), any(constant, given, order -> order == 0));
      check(path, field.atLeast(bound), any(constant, given, order -> order >= 0));
      check(path, field.atMost(bound), any(constant, given, order -> order <= 0));
      return true;
    }

    private Object defaultOf(String path) {
      String empty = specimen.type() == Changed.Offer.class ? "{\"kind\":\"goods\"}" : "{}";
      return new JavaView(specimen.codec().decode(empty), specimen.mapper(), true)
          .byPath()
          .get(path)
          .get(0);
    }

    private void check(String path, Condition condition, Predicate<List<Object>> inJava) {
      Query<T> query;
      try {
        query = Warnings.strictly(() -> Query.of(type).where(condition));
      } catch (IllegalArgumentException warning) {
        Stream.of(
                "alias",
                "default",
                "spelling",
                "as text or as an array",
                "getter of another type",
                "as its id")
            .filter(warning.getMessage()::contains)
            .findFirst()
            .ifPresentOrElse(
                why -> warned.add(specimen + " " + path + ": " + why),
                () -> {
                  throw warning;
                });
        return;
      }
      List<String> given =
          client.queryVersioned(query).map(each -> idsByVersion.get(each.version())).toList();
      softly
          .assertThat(given)
          .as("%s in %s", query, specimen)
          .isIn(filtered(path, inJava, 0), filtered(path, inJava, 1));
      agreed++;
    }

    private List<String> filtered(String path, Predicate<List<Object>> inJava, int view) {
      return views.keySet().stream()
          .filter(id -> inJava.test(views.get(id).get(view).byPath().getOrDefault(path, List.of())))
          .toList();
    }
  }

  /** A getter may show as text what the field holds as a number. */
  private static Predicate<List<Object>> any(Object constant, Object given, IntPredicate order) {
    return values ->
        values.stream()
            .anyMatch(
                value ->
                    Stream.of(constant, given)
                        .filter(each -> each.getClass() == value.getClass())
                        .limit(1)
                        .anyMatch(each -> order.test(JavaView.compare(value, each))));
  }
}

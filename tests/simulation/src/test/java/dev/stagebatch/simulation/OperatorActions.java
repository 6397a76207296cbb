package dev.stagebatch.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.internal.resource.ResourceWithReferences;
import dev.stagebatch.simulation.model.Declaration;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Stored;
import dev.stagebatch.simulation.model.Timeline;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** What the command line does to a store. */
final class OperatorActions {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final World world;
  private int drops;

  /** A resource or, with the op "sequence", a sequence and its last number. */
  private record Line(
      String op, String type, String id, Item value, List<ResourceKey> refs, Long last) {}

  OperatorActions(World world) {
    this.world = world;
  }

  void dropIndex(Referee store) {
    Declaration index = world.dice.among(List.of(Declaration.values()));
    world.trace(index.name());
    store.beingDropped.add(index);
    try {
      if (!connect(store).admin().dropIndexes(index.indexName()).isEmpty()) {
        world.note(Coverage.Case.INDEX_DROPPED);
      }
    } finally {
      store.beingDropped.remove(index);
    }
  }

  void dropStore(Referee store) {
    connect(store).admin().drop("drop-" + drops++);
  }

  void inspect(Referee store) {
    world
        .dice
        .among(
            List.<Consumer<Referee>>of(
                this::checkExport,
                this::checkSelection,
                this::checkFollowers,
                this::checkTypes,
                this::checkDetails))
        .accept(store);
  }

  void checkExport(Referee store) {
    int mark = store.timeline.mark();
    int sequencesMark = store.timeline.sequences.mark();
    List<Item> items = new ArrayList<>();
    List<String> keys = new ArrayList<>();
    Map<String, Long> lastNumbers = new HashMap<>();
    for (Line line : export(store, ExportSelection.EVERYTHING)) {
      if ("sequence".equals(line.op)) {
        assertThat(lastNumbers.put(line.id, line.last)).isNull();
        continue;
      }
      assertThat(lastNumbers).as("the sequences before a resource").isEmpty();
      keys.add(line.type + "/" + line.id);
      items.add(line.value);
      assertThat(Objects.requireNonNullElse(line.refs, List.<ResourceKey>of()))
          .map(ResourceKey::toString)
          .containsExactlyInAnyOrderElementsOf(line.value.refs());
    }
    assertThat(lastNumbers)
        .as("the exported sequences")
        .matches(numbers -> store.timeline.sequences.hasHeld(numbers, sequencesMark));
    store.checkAnswer(
        "the export",
        List.of(keys, items),
        mark,
        state ->
            List.of(
                List.copyOf(state.resources().keySet()),
                state.resources().values().stream().map(Stored::item).toList()));
  }

  private void checkSelection(Referee store) {
    long version = world.dice.among(store.timeline.versions());
    List<String> types = world.dice.several(world.dice.below(3), world.generator::type);
    store.unlessExpiredAfter(
        version,
        () ->
            assertThat(export(store, new ExportSelection(types, version)))
                .as("the export of %s at version %s", types, version)
                .filteredOn(line -> !"sequence".equals(line.op))
                .map(line -> Map.entry(line.type + "/" + line.id, line.value))
                .containsExactlyElementsOf(
                    store.timeline.stateAt(version).resources().entrySet().stream()
                        .filter(
                            each -> types.isEmpty() || types.contains(State.typeOf(each.getKey())))
                        .map(each -> Map.entry(each.getKey(), each.getValue().item()))
                        .toList()));
  }

  private List<Line> export(Referee store, ExportSelection selection) {
    ByteArrayOutputStream export = new ByteArrayOutputStream();
    long[] announced = {0};
    connect(store)
        .admin()
        .export(
            selection,
            lines -> {
              announced[0] = lines;
              export.reset(); // the request may be repeated
              return export;
            });
    List<Line> lines = export.toString(UTF_8).lines().map(OperatorActions::parse).toList();
    assertThat(lines).as("the lines that the export has announced").hasSize((int) announced[0]);
    return lines;
  }

  /** The model knows only the present backlogs, so it checks a reply that nothing has overtaken. */
  private void checkFollowers(Referee store) {
    List<Integer> before = List.of(store.timeline.mark(), store.timeline.moves());
    List<FollowerStatus> followers = connect(store).admin().followers("");
    if (!before.equals(List.of(store.timeline.mark(), store.timeline.moves()))) {
      return;
    }
    for (FollowerStatus follower : followers) {
      List<Timeline.Event> backlog = store.timeline.backlogOf(follower.name());
      if (!follower.expired() && !follower.more()) {
        assertThat(backlog).as("the backlog of %s", follower).hasSize((int) follower.backlog());
      } else if (!follower.expired()) {
        assertThat(backlog)
            .as("the backlog of %s", follower)
            .hasSizeGreaterThanOrEqualTo((int) follower.backlog());
      }
    }
  }

  private void checkTypes(Referee store) {
    int mark = store.timeline.mark();
    List<Map.Entry<String, Long>> page =
        List.copyOf(connect(store).admin().types("").counts().entrySet());
    store.checkAnswer(
        "the first types",
        page,
        mark,
        state ->
            Api.TYPES.stream()
                .map(type -> Map.entry(type, (long) state.ofType(type).size()))
                .filter(count -> count.getValue() > 0)
                .limit(Math.max(1, page.size()))
                .toList());
  }

  private void checkDetails(Referee store) {
    String key = world.generator.key();
    int mark = store.timeline.mark();
    ResourceWithReferences details = connect(store).admin().describe(Api.key(key));
    store.checkAnswer(
        "the details of " + key,
        List.of(
            details.version(), details.referrers().stream().map(ResourceKey::toString).toList()),
        mark,
        state -> List.of(state.versionOf(key), state.referrersOf(key)));
  }

  private Store connect(Referee store) {
    return new Actor(world, store).connection.store;
  }

  private static Line parse(String line) {
    try {
      return JSON.readValue(line, Line.class);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

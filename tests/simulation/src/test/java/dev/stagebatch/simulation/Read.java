package dev.stagebatch.simulation;

import dev.stagebatch.MyClient;
import dev.stagebatch.Reads;
import dev.stagebatch.simulation.model.FieldSpec;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Stored;
import dev.stagebatch.simulation.model.Summary;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;

/** One read, as it is asked of a client, a block or a past version, and as the model answers it. */
record Read(
    String description, BiFunction<Reads, Api, Object> ask, Function<State, Object> expected) {
  static Read find(String key) {
    return new Read(
        "find " + key,
        (reads, api) -> reads.findVersioned(api.typeOf(key), State.idOf(key)).map(Api::stored),
        state -> state.find(key));
  }

  static Read findAll(String type, List<String> ids) {
    return new Read(
        "find " + type + ids,
        (reads, api) -> List.copyOf(reads.findAll(api.type(type), ids).values()),
        state ->
            ids.stream()
                .distinct()
                .flatMap(id -> state.find(type + "/" + id).stream())
                .map(Stored::item)
                .toList());
  }

  static Read query(Search search) {
    return new Read(
        "query " + search,
        (reads, api) -> reads.queryVersioned(api.query(search)).map(Api::stored).toList(),
        search::resultsIn);
  }

  static Read count(Search search) {
    return new Read(
        "count " + search,
        (reads, api) -> reads.count(api.query(search)),
        state -> (long) search.resultsIn(state).size());
  }

  static Read totals(Search search, FieldSpec number) {
    return new Read(
        "totals of " + number + " in " + search,
        (reads, api) -> Api.summary(reads.totals(api.query(search), Api.field(number, Long.class))),
        state -> Summary.of(search.resultsIn(state), number));
  }

  static Read countBy(Search search, FieldSpec group) {
    return new Read(
        "count by " + group + " in " + search,
        (reads, api) -> List.copyOf(reads.countBy(api.query(search), Api.field(group)).entrySet()),
        state -> Summary.ofGroups(search.resultsIn(state), group, all -> (long) all.size()));
  }

  static Read totalsBy(Search search, FieldSpec group, FieldSpec number) {
    return new Read(
        "totals of " + number + " by " + group + " in " + search,
        (reads, api) ->
            reads
                .totalsBy(api.query(search), Api.field(group), Api.field(number, Long.class))
                .entrySet()
                .stream()
                .map(each -> Map.entry(each.getKey(), Api.summary(each.getValue())))
                .toList(),
        state -> Summary.ofGroups(search.resultsIn(state), group, all -> Summary.of(all, number)));
  }

  /** Only a client explains, so this read is not for a block or a past version. */
  static Read explain(Search search) {
    return new Read(
        "explain " + search,
        (reads, api) ->
            ((MyClient) reads)
                .explain(api.query(search))
                .replaceFirst(".* and (\\d+) matched.*", "$1"),
        state -> String.valueOf(search.resultsIn(state).size()));
  }

  @Override
  public String toString() {
    return description;
  }
}

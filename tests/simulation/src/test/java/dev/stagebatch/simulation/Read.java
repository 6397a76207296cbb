package dev.stagebatch.simulation;

import dev.stagebatch.Reads;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Stored;
import java.util.List;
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

  @Override
  public String toString() {
    return description;
  }
}

package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * What a client means by the batch that it sends next. It is written down as the client's API is
 * called, so the model never sees what the client has made of those calls.
 */
public final class Intent {
  private final Set<Declaration> declared;
  private final int startMark;
  private final List<Write> writes = new ArrayList<>();
  private final List<Observation> observations = new ArrayList<>();

  /** For a follower: by a commit's version, how many writes there were once it was handled. */
  private final NavigableMap<Long, Integer> handled = new TreeMap<>();

  private String follower;
  private Long newPosition;

  /** A read in a block, and how to tell what that read gives in any state. */
  private record Observation(String read, Object answer, Function<State, Object> expected) {}

  /** Starts at a {@link Timeline#mark}, for a client whose types have those declarations. */
  public Intent(Set<Declaration> declared, int startMark) {
    this.declared = declared;
    this.startMark = startMark;
  }

  public int startMark() {
    return startMark;
  }

  /** Returns the writes so far, for the caller to add to or roll back. */
  public List<Write> writes() {
    return writes;
  }

  /** Returns the unique keys that travel with the writes. */
  public Set<Declaration> uniqueKeys() {
    return declared.stream()
        .filter(
            key ->
                key.isUnique
                    && writes.stream()
                        .anyMatch(write -> State.typeOf(write.key()).equals(key.type)))
        .collect(Collectors.toSet());
  }

  /** Notes a block's read, which sees the writes so far. */
  public void observe(String read, Object answer, Function<State, Object> expected) {
    List<Write> own = List.copyOf(writes);
    observations.add(new Observation(read, answer, state -> expected.apply(state.seenAfter(own))));
  }

  public boolean hasRead() {
    return !observations.isEmpty();
  }

  /** Describes the first read that would have given another answer in the state. */
  public Optional<String> staleReadIn(State state) {
    return observations.stream()
        .filter(each -> !each.answer.equals(each.expected.apply(state)))
        .map(
            each ->
                "%s gave %s, but version %s has %s"
                    .formatted(each.read, each.answer, state.version(), each.expected.apply(state)))
        .findFirst();
  }

  public Intent ofFollower(String name) {
    follower = name;
    return this;
  }

  /** Makes this the intent to set the follower's position outright. */
  public Intent movingTo(long position) {
    newPosition = position;
    return this;
  }

  /** Returns the follower's name, or null. */
  public String follower() {
    return follower;
  }

  public Optional<Long> newPosition() {
    return Optional.ofNullable(newPosition);
  }

  /** Notes that the writes so far finish the handling of a commit. Each commit must add one. */
  public void finishHandling(long version) {
    handled.put(version, writes.size());
  }

  public List<Long> handledVersions() {
    return List.copyOf(handled.keySet());
  }

  /**
   * Returns a copy for a batch that is sent with so many operations. The number matters only for a
   * follower, whose client may leave the last commit's writes to the next batch.
   */
  public Intent sentWith(long operations) {
    Intent sent = new Intent(declared, startMark);
    int kept = follower == null ? writes.size() : (int) operations;
    sent.follower = follower;
    sent.newPosition = newPosition;
    sent.writes.addAll(writes.subList(0, kept));
    sent.observations.addAll(kept == 0 ? List.of() : observations);
    handled.forEach(
        (version, count) ->
            sent.handled.compute(version, (same, none) -> count <= kept ? count : null));
    return sent;
  }

  @Override
  public String toString() {
    return writes + " declaring " + declared;
  }
}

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

  /** For a follower: how many of the writes have landed while its block goes on. */
  private int landed;

  /** For a copy that was sent, the intent that the client still adds to. */
  private Intent source;

  /** For a follower: the version of the commit that it is handling. */
  private long commit;

  private String follower;
  private Long newPosition;

  /** A read in a block, the writes before it, and how to tell what that read gives in any state. */
  private record Observation(
      String read, Object answer, long commit, List<Write> own, Function<State, Object> expected) {
    Object answerIn(State state, int landed) {
      return expected.apply(state.seenAfter(own.subList(landed, own.size())));
    }
  }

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

  /** Returns the unique keys and expiries that travel with the writes. */
  public Set<Declaration> rules() {
    return declared.stream()
        .filter(rule -> rule.isRule() && writes.stream().anyMatch(write -> carries(write, rule)))
        .collect(Collectors.toSet());
  }

  /**
   * Returns the rules that the store must have after that verdict. A rejection starts no expiry.
   */
  public Set<Declaration> rulesRegisteredBy(Verdict verdict) {
    return rules().stream()
        .filter(rule -> verdict instanceof Verdict.Applied || rule.role != Declaration.Role.EXPIRY)
        .collect(Collectors.toSet());
  }

  private static boolean carries(Write write, Declaration rule) {
    boolean onlyChecks = write instanceof Write.Check || write instanceof Write.Require;
    return State.typeOf(write.key()).equals(rule.type)
        && !(onlyChecks && rule.role == Declaration.Role.EXPIRY);
  }

  /** Notes a block's read, which sees the writes so far. */
  public void observe(String read, Object answer, Function<State, Object> expected) {
    observations.add(new Observation(read, answer, commit, List.copyOf(writes), expected));
  }

  public boolean hasRead() {
    return !observations.isEmpty();
  }

  /** Describes the first read that would have given another answer in the state. */
  public Optional<String> staleReadIn(State state) {
    return observations.stream()
        .filter(each -> !each.answer.equals(each.answerIn(state, landed)))
        .map(
            each ->
                "%s gave %s, but version %s has %s"
                    .formatted(
                        each.read, each.answer, state.version(), each.answerIn(state, landed)))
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

  public void startHandling(long version) {
    commit = version;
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
   * follower, whose client may leave the last commits' writes to later batches.
   */
  public Intent sentWith(long operations) {
    Intent sent = new Intent(declared, startMark);
    int end = follower == null ? writes.size() : landed + (int) operations;
    sent.source = this;
    sent.follower = follower;
    sent.newPosition = newPosition;
    sent.writes.addAll(writes.subList(landed, end));
    sent.landed = landed;
    sent.observations.addAll(end == landed ? List.of() : observations);
    handled.forEach(
        (version, count) ->
            sent.handled.compute(version, (same, none) -> count <= end ? count : null));
    return sent;
  }

  /**
   * Notes that this batch of a follower is applied. The reads for later commits must still hold.
   */
  public void noteLanded() {
    source.landed += writes.size();
    source.handled.keySet().removeAll(handled.keySet());
    source.observations.removeIf(each -> handled.containsKey(each.commit));
  }

  @Override
  public String toString() {
    return writes + " declaring " + declared;
  }
}

package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** All that one store has been, which unlike the store it never forgets. */
public final class Timeline {
  private final List<Moment> moments =
      new ArrayList<>(List.of(new Moment(State.empty(0), Set.of())));
  private final NavigableMap<Long, State> states = new TreeMap<>(Map.of(0L, State.empty(0)));
  private final NavigableMap<Long, Event> events = new TreeMap<>();
  private final Map<String, Long> positions = new HashMap<>();
  private int moves;

  /** The resources and unique keys that the store had for some time. */
  public record Moment(State state, Set<Declaration> uniqueKeys) {}

  /**
   * A commit, or a drop of the store.
   *
   * @param follower the follower that made the commit, or null
   */
  public record Event(
      long version,
      String batchId,
      long time,
      String follower,
      List<Revision> revisions,
      boolean isDrop) {}

  public Moment now() {
    return moments.get(mark());
  }

  public State state() {
    return now().state;
  }

  /** Returns a number for the present moment. */
  public int mark() {
    return moments.size() - 1;
  }

  /** Returns the moments from a {@link #mark} to the present. */
  public List<Moment> momentsSince(int mark) {
    return List.copyOf(moments.subList(mark, moments.size()));
  }

  public List<State> statesSince(int mark) {
    return momentsSince(mark).stream().map(Moment::state).toList();
  }

  public State stateAt(long version) {
    return states.floorEntry(version).getValue();
  }

  public List<Long> versions() {
    return List.copyOf(states.keySet());
  }

  public List<Event> eventsAfter(long version) {
    return List.copyOf(events.tailMap(version, false).values());
  }

  /** Returns the events that a follower has yet to handle. */
  public List<Event> backlogOf(String follower) {
    return eventsAfter(positions.get(follower)).stream()
        .filter(event -> !follower.equals(event.follower))
        .toList();
  }

  public boolean hasFollower(String follower) {
    return positions.containsKey(follower);
  }

  public void move(String follower, long position) {
    positions.put(follower, position);
    moves++;
  }

  /** Counts how often any follower has been placed, or has handled a commit. */
  public int moves() {
    return moves;
  }

  public void commit(Decision decision, String batchId, long time, String follower) {
    State after = decision.after();
    add(
        new Event(after.version(), batchId, time, follower, decision.revisions(), false),
        new Moment(after, now().uniqueKeys));
  }

  public void drop(String dropId, long time) {
    State after = State.empty(state().version() + 1);
    add(
        new Event(after.version(), dropId, time, null, List.of(), true),
        new Moment(after, Set.of()));
  }

  public void setUniqueKeys(Set<Declaration> uniqueKeys) {
    if (!uniqueKeys.equals(now().uniqueKeys)) {
      moments.add(new Moment(state(), uniqueKeys));
    }
  }

  private void add(Event event, Moment moment) {
    events.put(event.version, event);
    states.put(event.version, moment.state);
    moments.add(moment);
  }
}

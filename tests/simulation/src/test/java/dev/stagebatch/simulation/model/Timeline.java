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
  public final Sequences sequences = new Sequences();

  private final List<Moment> moments =
      new ArrayList<>(List.of(new Moment(State.empty(0), Set.of())));
  private final NavigableMap<Long, State> states = new TreeMap<>(Map.of(0L, State.empty(0)));
  private final NavigableMap<Long, Event> events = new TreeMap<>();
  private final Map<String, Long> positions = new HashMap<>();
  private int moves;

  /** The resources, and the unique keys and expiries, that the store had for some time. */
  public record Moment(State state, Set<Declaration> rules) {
    /** Returns the keys of the resources that are due at that time, and that no other refers to. */
    public List<String> expiredAt(long time) {
      return rules.stream()
          .filter(rule -> rule.role == Declaration.Role.EXPIRY)
          .flatMap(expiry -> expiry.expiredIn(state, time).stream())
          .toList();
    }
  }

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

  /** Returns the last version, up to the state's, that is dated at or before the time. */
  public long versionAt(long time, State state) {
    return events.headMap(state.version(), true).values().stream()
        .filter(event -> event.time <= time)
        .mapToLong(Event::version)
        .max()
        .orElse(0);
  }

  /** Returns the writes that take back what clients, but not followers, did after a version. */
  public List<Write> revertTo(long version, State state) {
    return events.subMap(version, false, state.version(), true).values().stream()
        .filter(event -> event.follower == null)
        .flatMap(event -> event.revisions.stream().map(Revision::key))
        .distinct()
        .filter(
            key ->
                !stateAt(version)
                    .find(key)
                    .map(Stored::item)
                    .equals(state.find(key).map(Stored::item)))
        .sorted()
        .map(
            key ->
                stateAt(version)
                    .find(key)
                    .<Write>map(old -> new Write.Put(key, old.item(), state.versionOf(key)))
                    .orElse(new Write.Delete(key, state.versionOf(key))))
        .toList();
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
        new Moment(after, now().rules));
  }

  public void drop(String dropId, long time) {
    sequences.erase();
    State after = State.empty(state().version() + 1);
    add(
        new Event(after.version(), dropId, time, null, List.of(), true),
        new Moment(after, Set.of()));
  }

  public void setRules(Set<Declaration> rules) {
    if (!rules.equals(now().rules)) {
      moments.add(new Moment(state(), rules));
    }
  }

  private void add(Event event, Moment moment) {
    events.put(event.version, event);
    states.put(event.version, moment.state);
    moments.add(moment);
  }
}

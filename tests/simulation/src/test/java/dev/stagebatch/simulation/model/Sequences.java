package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The last number of each of a store's sequences. A request that fails may have used up a number,
 * so the model knows only bounds until the next request succeeds.
 */
public final class Sequences {
  private static final Bounds UNUSED = new Bounds(0, 0);

  private final List<Map<String, Bounds>> moments = new ArrayList<>(List.of(Map.of()));

  private record Bounds(long least, long most) {
    boolean contains(long number) {
      return least <= number && number <= most;
    }
  }

  /** Returns a number for the present moment. */
  public int mark() {
    return moments.size() - 1;
  }

  public void noteRequest(String name) {
    set(name, new Bounds(boundsOf(name).least, boundsOf(name).most + 1));
  }

  /** Fails unless the number is new, and skips only numbers that failed requests may have used. */
  public void checkReply(String name, long number) {
    if (number == boundsOf(name).least || !boundsOf(name).contains(number)) {
      throw new AssertionError(name + " has given " + number + " after " + boundsOf(name));
    }
    set(name, new Bounds(number, number));
  }

  /** Tells whether these were the last numbers at some moment since a {@link #mark}. */
  public boolean hasHeld(Map<String, Long> lastNumbers, int mark) {
    return moments.subList(mark, moments.size()).stream()
        .filter(moment -> moment.keySet().containsAll(lastNumbers.keySet()))
        .anyMatch(
            moment ->
                moment.keySet().stream()
                    .allMatch(
                        name -> moment.get(name).contains(lastNumbers.getOrDefault(name, 0L))));
  }

  void erase() {
    moments.add(Map.of());
  }

  private Bounds boundsOf(String name) {
    return moments.get(mark()).getOrDefault(name, UNUSED);
  }

  private void set(String name, Bounds bounds) {
    Map<String, Bounds> next = new TreeMap<>(moments.get(mark()));
    next.put(name, bounds);
    moments.add(next);
  }
}

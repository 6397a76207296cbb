package dev.stagebatch.simulation;

import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.simulation.model.FallbackUse;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * All that one seed runs in, and the order in which things happen there.
 *
 * <p>Concurrency is simulated by nesting. Before a request reaches a node, and during and after
 * each of a node's reads, {@link #interleave} may run a whole other action, which may be
 * interrupted in turn. So a block can be overtaken between two of its reads, or a large batch while
 * it is built, and yet only one thread runs at a time and a seed always takes the same course.
 */
final class World {
  private static final int DEEPEST = 4;

  final Dice dice;
  final Climate climate;
  final Generator generator;
  final SimulatedClock clock = new SimulatedClock();
  final EngineSettings settings;
  final List<Referee> referees;
  final Cluster cluster;

  private final Coverage coverage;
  private final Workload workload;
  private final List<String> trace;
  private final Map<String, String> replayableIds = new HashMap<>();
  private int actionsLeft;
  private int depth;
  private Referee busyStore;
  private boolean isCalm;
  private volatile AssertionError failure;

  World(long seed, Backend backend, Path directory, Coverage coverage, List<String> trace) {
    this.coverage = coverage;
    this.trace = trace;
    dice = new Dice(seed);
    climate = Climate.draw(dice);
    trace.add(climate.toString());
    generator = new Generator(dice, climate, clock);
    settings = EngineSettings.DEFAULT.withClock(clock).withHistory(climate.history());
    // One name starts with another, to try the bounds of their keys.
    referees =
        Stream.of("shop", "shop2", "bank")
            .limit(climate.stores())
            .map(name -> new Referee(this, name))
            .toList();
    actionsLeft = climate.actions();
    workload = new Workload(this);
    cluster = new Cluster(this, backend, directory);
  }

  /** Returns a fresh draw of thresholds, which count their crossings. */
  Thresholds drawThresholds() {
    return TinyThresholds.draw(dice).observedBy(coverage::count);
  }

  Referee referee(String store) {
    return referees.stream().filter(each -> each.store.equals(store)).findAny().orElseThrow();
  }

  /** Runs the seed's actions and then, with no more trouble, the audit. */
  void run() {
    ErrorLog errors = new ErrorLog(this::fail);
    try (errors;
        cluster) {
      while (actionsLeft > 0) {
        act(dice.among(referees), workload::anyAction);
        referees.forEach(Referee::forgetUnheard);
        check(workload::betweenActions);
      }
      isCalm = true;
      check(() -> Audit.run(this));
    }
  }

  /** Perhaps lets something else happen, most likely in the store that is in use. */
  void interleave() {
    if (mayNest() && dice.percent(climate.interleaving())) {
      act(dice.percent(80) ? busyStore : dice.among(referees), workload::anyAction);
    }
  }

  /** Perhaps lets another client write to the store. */
  void seekCompany(String store) {
    if (mayNest() && dice.percent(climate.company())) {
      act(referee(store), workload::anyWrite);
    }
  }

  /** Perhaps lets others commit beside, or in the way of, a large batch that is nearly done. */
  void obstruct(String store) {
    while (!isCalm && dice.percent(40)) {
      act(referee(store), dice.percent(60) ? workload.bystander : workload.obstacle);
    }
  }

  /** Perhaps lets a client keep a resource that a node has just found to have expired. */
  void obstructExpiry() {
    for (Referee store : referees) {
      if (mayNest()
          && !store.timeline.now().expiredAt(clock.millis()).isEmpty()
          && dice.percent(30)) {
        act(store, workload.rescue);
      }
    }
  }

  /** Lets the background work that a client may be waiting for go on. */
  void letTimePass(Duration time) {
    clock.move(time);
    cluster.step(dice.percent(60) ? Scheduler.Job.PROMOTE : Scheduler.Job.BUILD_INDEXES);
  }

  /** A client that met trouble would wait, and let any background work run meanwhile. */
  void withoutTrouble(Runnable work) {
    isCalm = true;
    work.run();
    isCalm = false;
  }

  boolean meetsTrouble() {
    return !isCalm && dice.percent(climate.trouble());
  }

  /** Replaces a batch id that the client has drawn at random with one that the seed decides. */
  String replayable(String text) {
    if (BatchIds.timeOf(text).isEmpty()) {
      return text;
    }
    String id =
        replayableIds.computeIfAbsent(
            text, random -> "sb-%012x-%024x".formatted(clock.millis(), replayableIds.size()));
    replayableIds.put(id, id);
    return id;
  }

  /** Notes whether a query's results in the state depend on a former path, or on a default. */
  void noteFallbacks(Search search, State state, FallbackUse formerPath, FallbackUse orElse) {
    FallbackUse.deciding(change -> search.withFields(change).resultsIn(state), formerPath, orElse)
        .forEach(this::note);
  }

  /** Takes a {@link Coverage.Case} or a {@link FallbackUse}. */
  void note(Enum<?> met) {
    coverage.count(met);
    trace(met.name());
  }

  void trace(String event) {
    if (failure == null) {
      trace.add("  ".repeat(depth) + event);
    }
  }

  /** Runs a check from within the product, which might catch what the check throws. */
  void check(Runnable check) {
    try {
      if (failure == null) {
        check.run();
      }
    } catch (RuntimeException | AssertionError e) {
      fail(e instanceof AssertionError error ? error : new AssertionError(e));
    }
    if (failure != null) {
      throw failure;
    }
  }

  /** Keeps the run's first failure, which every later check throws. */
  private void fail(AssertionError error) {
    if (failure == null) {
      failure = error;
    }
  }

  private boolean mayNest() {
    return depth > 0 && depth < DEEPEST && actionsLeft > 0;
  }

  private void act(Referee store, Consumer<Referee> action) {
    Referee outer = busyStore;
    busyStore = store;
    actionsLeft--;
    depth++;
    try {
      check(() -> action.accept(store));
    } catch (Connection.ClientDeath death) {
      note(Coverage.Case.CLIENT_GAVE_UP);
    } finally {
      depth--;
      busyStore = outer;
    }
  }
}

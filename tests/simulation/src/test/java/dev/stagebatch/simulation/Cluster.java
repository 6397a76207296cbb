package dev.stagebatch.simulation;

import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Two nodes on one database, and their background work. */
final class Cluster implements AutoCloseable {
  final CommitGroups groups;
  private final World world;
  private final Backend backend;
  private final Supplier<Storage> opener;
  private final List<Node> nodes = new ArrayList<>();
  private final List<Step> running = new ArrayList<>();
  private final Map<String, LockedKeys> lockedKeys = new HashMap<>();
  private Storage database;
  private Engine observer;

  private record Step(Node node, Scheduler.Job job) {}

  Cluster(World world, Backend backend, Path directory) {
    this.world = world;
    this.backend = backend;
    this.groups = new CommitGroups(world);
    this.opener = backend.create(directory, world::drawThresholds);
    open();
  }

  Storage database() {
    return database;
  }

  /** Returns a store that meets no trouble and no tiny threshold, for reading what has happened. */
  Store observe(String store) {
    return observer.store(store, Duration.ofMinutes(5));
  }

  Node anyNode() {
    return world.dice.among(nodes);
  }

  LockedKeys lockedKeysOf(String store) {
    return lockedKeys.computeIfAbsent(
        store,
        name -> new LockedKeys(backend == Backend.POSTGRESQL || world.climate.draftsLockKeys()));
  }

  boolean canWriteDuringReads() {
    return backend != Backend.MEMORY;
  }

  /** Tells whether some background step is further up the stack, and so cannot be waited for. */
  boolean isInAStep() {
    return !running.isEmpty();
  }

  boolean isLookingForExpiredResources() {
    return isInAStep() && running.get(running.size() - 1).job == Scheduler.Job.EXPIRE;
  }

  /** Takes a step of background work on some node, and tells whether there may be more to do. */
  boolean step(Scheduler.Job job) {
    Step step = new Step(anyNode(), job);
    if (job != Scheduler.Job.PROMOTE && running.contains(step)) {
      return false; // a node has one thread for that job
    }
    running.add(step);
    world.trace(job + " on node " + nodes.indexOf(step.node));
    try {
      return step.node.engine.step(job);
    } catch (ProblemException e) {
      if (!InjectedFault.hasCaused(e)) {
        throw e;
      }
      return true;
    } finally {
      running.remove(running.size() - 1);
    }
  }

  int failingStores() {
    return nodes.stream().mapToInt(node -> node.engine.failingStores()).sum();
  }

  void restart(Node node) {
    world.note(Coverage.Case.RESTART);
    node.engine.close();
    nodes.set(nodes.indexOf(node), new Node(world, this));
  }

  /** Closes the database too. Nothing may be running. */
  void restartAll() {
    world.trace("restart of the nodes and the database");
    close();
    open();
  }

  @Override
  public void close() {
    nodes.forEach(node -> node.engine.close());
    nodes.clear();
    observer.close();
  }

  private void open() {
    database = opener.get();
    world.settings.shared().record(database);
    observer = Engine.withoutThreads(database, world.settings, StoreListener.NONE);
    nodes.addAll(List.of(new Node(world, this), new Node(world, this)));
  }
}

package dev.stagebatch.simulation;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.MappedRange;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * One server: a real engine without threads, whose every use of the database passes through here.
 * This is where the seed fails a write, and where it lets other things happen during a read.
 */
final class Node implements Storage, DraftOpener {
  private enum Trouble {
    NONE,
    NO_LOCK,
    ROLLED_BACK,
    REPLY_LOST,
    SHOWN_THEN_LOST
  }

  final Engine engine;
  private final World world;
  private final Cluster cluster;
  private final Dice dice;
  private volatile boolean isDead;

  /** The store whose draft is about to look for collisions for the last time without the lock. */
  private String preparedStore;

  Node(World world, Cluster cluster) {
    this.world = world;
    this.cluster = cluster;
    this.dice = world.dice;
    // A node that is given no history must keep as much as the database has recorded.
    EngineSettings settings =
        dice.percent(50)
            ? world.settings
            : EngineSettings.DEFAULT.withClock(world.clock).followingTheDatabase();
    this.engine =
        Engine.withoutThreads(
            this, settings.withThresholds(world.drawThresholds()), StoreListener.NONE);
  }

  /** Returns a store for one request, which may have to queue for the room to read. */
  Store store(String name) {
    boolean isCrowded = dice.percent(30);
    Set<LargeReadPermitKind> taken = EnumSet.noneOf(LargeReadPermitKind.class);
    return engine.store(
        name,
        Duration.ofMinutes(5),
        new Caller() {
          @Override
          public boolean tryAcquire(LargeReadPermitKind room) {
            return !isCrowded || taken.contains(room) || taken.contains(LargeReadPermitKind.SCAN);
          }

          @Override
          public void await(LargeReadPermitKind room) {
            taken.add(room);
          }
        });
  }

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    return read(work, cluster.database()::read);
  }

  @Override
  public <R> R readDurable(Deadline deadline, Function<Snapshot, R> work) {
    return read(work, inner -> cluster.database().readDurable(deadline, inner));
  }

  @Override
  public List<byte[]> get(List<byte[]> keys) {
    requireAlive();
    return cluster.database().get(keys);
  }

  @Override
  public MappedRange.Result get(List<byte[]> keys, MappedRange range) {
    requireAlive();
    return cluster.database().get(keys, range);
  }

  @Override
  public <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work) {
    LockedKeys locked = cluster.lockedKeysOf(store);
    return commit(
        store,
        (writer, values) -> work.run(locked.guarding(writer), values),
        inner -> cluster.database().write(store, deadline, keys, inner));
  }

  @Override
  public Optional<DraftOpener> drafts() {
    return cluster.database().drafts().map(real -> this);
  }

  @Override
  public boolean tryToOpen(String store, Consumer<Draft> work) {
    requireAlive();
    return cluster
        .database()
        .drafts()
        .orElseThrow()
        .tryToOpen(
            store,
            draft -> {
              try {
                work.accept(new TroubledDraft(store, draft));
              } finally {
                cluster.lockedKeysOf(store).release();
              }
            });
  }

  @Override
  public StorageHealth health() {
    return cluster.database().health();
  }

  /** What the engine is still doing fails at its next use of the database, as after a kill. */
  @Override
  public void close() {
    isDead = true;
  }

  private <R> R read(Function<Snapshot, R> work, Function<Function<Snapshot, R>, R> realRead) {
    Optional<String> prepared = Optional.ofNullable(preparedStore);
    preparedStore = null;
    requireAlive();
    if (world.meetsTrouble() && dice.percent(20)) {
      throw Storage.unavailable(new InjectedFault());
    }
    R result =
        realRead.apply(
            snapshot -> {
              if (cluster.canWriteDuringReads()) {
                snapshot.get(new byte[] {1}); // SQL takes its snapshot at the first statement
                world.interleave();
              }
              return work.apply(snapshot);
            });
    world.interleave();
    prepared.ifPresent(world::obstruct);
    if (cluster.isLookingForExpiredResources()) {
      world.obstructExpiry();
    }
    return result;
  }

  private <R> R commit(String store, Work<R> work, Function<Work<R>, R> realCommit) {
    boolean mayRefuseTheLock = cluster.groups.gather();
    requireAlive();
    Trouble trouble = world.meetsTrouble() ? dice.among(List.of(Trouble.values())) : Trouble.NONE;
    if (trouble == Trouble.NO_LOCK && mayRefuseTheLock) {
      throw Storage.unavailable(new InjectedFault());
    } else if (trouble == Trouble.SHOWN_THEN_LOST
        && cluster.database() instanceof StrictStorage strict) {
      strict.showThenLose(
          () -> realCommit.apply(work),
          () -> world.check(world.referee(store)::checkNothingIsVouchedFor));
      throw fail(Coverage.Case.FAILED_COMMIT, List.of(Storage.outcomeUnknown(new InjectedFault())));
    }
    R result =
        realCommit.apply(
            (writer, values) -> {
              R done = work.run(writer, values);
              if (trouble == Trouble.ROLLED_BACK) {
                InjectedFault fault = new InjectedFault();
                throw fail(
                    Coverage.Case.FAILED_COMMIT,
                    List.of(
                        Storage.unavailable(fault),
                        Storage.full(fault),
                        Storage.outcomeUnknown(fault),
                        fault));
              }
              return done;
            });
    world.check(world.referee(store)::settle);
    if (trouble == Trouble.REPLY_LOST) {
      throw fail(
          Coverage.Case.LOST_COMMIT,
          List.of(Storage.outcomeUnknown(new InjectedFault()), new InjectedFault()));
    }
    return result;
  }

  private RuntimeException fail(Coverage.Case kind, List<RuntimeException> failures) {
    world.note(kind);
    if (dice.percent(20)) {
      cluster.restart(this);
    }
    return dice.among(failures);
  }

  private void requireAlive() {
    if (isDead) {
      throw Storage.unavailable(new InjectedFault());
    }
  }

  /** Its edits come on another thread, so its trouble is chosen beforehand. */
  private final class TroubledDraft implements Draft {
    private final String store;
    private final Draft real;
    private final LockedKeys locked;
    private final int startMark;
    private int writesUntilFailure = world.meetsTrouble() ? dice.mostlySmall(10) : -1;

    TroubledDraft(String store, Draft real) {
      this.store = store;
      this.real = real;
      this.locked = cluster.lockedKeysOf(store);
      this.startMark = world.referee(store).timeline.mark();
    }

    @Override
    public void write(List<Edit> edits) {
      if (--writesUntilFailure == 0) {
        throw Storage.unavailable(new InjectedFault());
      }
      real.write(edits);
      locked.lock(edits);
    }

    @Override
    public boolean isBlockingAWriter() {
      return real.isBlockingAWriter() || locked.hasRefusedAWriter();
    }

    @Override
    public void prepare() {
      real.prepare();
      world.obstruct(store);
      preparedStore = store;
    }

    @Override
    public void clear() {
      world.note(Coverage.Case.DRAFT_CLEARED);
      real.clear();
      locked.release();
    }

    @Override
    public <R> R commit(Deadline deadline, List<byte[]> keys, Work<R> work) {
      boolean isOvertaken = world.referee(store).timeline.mark() > startMark && locked.holdsAny();
      R result = Node.this.commit(store, work, inner -> real.commit(deadline, keys, inner));
      world.note(
          isOvertaken ? Coverage.Case.DRAFT_COMMITTED_PAST_OTHERS : Coverage.Case.DRAFT_COMMITTED);
      return result;
    }
  }
}

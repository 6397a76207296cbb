package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchState;
import dev.stagebatch.Commit;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.AppliedBatchResult;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.simulation.model.Decision;
import dev.stagebatch.simulation.model.Declaration;
import dev.stagebatch.simulation.model.Intent;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Timeline;
import dev.stagebatch.simulation.model.Verdict;
import dev.stagebatch.simulation.model.Write;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Keeps the model of one store in step with the store. After every transaction it asks which
 * batches have ended, decides those in the model, and fails if the store has decided otherwise.
 */
final class Referee {
  final String store;
  final Timeline timeline = new Timeline();

  /** The declarations that a request is dropping just now. */
  final List<Declaration> beingDropped = new ArrayList<>();

  private final World world;
  private final Map<String, Submission> known = new HashMap<>();
  private final Set<Submission> unfinished = new LinkedHashSet<>();

  /** For each commit's version, how much time had truly passed when it was made. */
  private final Map<Long, Long> elapsedAt = new HashMap<>();

  Referee(World world, String store) {
    this.world = world;
    this.store = store;
  }

  Submission register(String id, Submission.Route route) {
    Submission submission =
        known.computeIfAbsent(id, unknown -> new Submission(id, route, world.clock.millis()));
    expectInOrder(List.of(submission));
    return submission;
  }

  /** Returns how a batch has ended, or null if it has not. */
  Verdict verdictOf(String id) {
    return known.containsKey(id) ? known.get(id).verdict : null;
  }

  /** Notes the order in which batches are decided, if one transaction decides several. */
  void expectInOrder(List<Submission> submissions) {
    submissions.forEach(unfinished::remove);
    submissions.stream().filter(each -> each.verdict == null).forEach(unfinished::add);
  }

  /** Forgets the batches whose clients gave up before the store had heard of them. */
  void forgetUnheard() {
    unfinished.removeIf(each -> each.lastState == null);
  }

  List<Submission> unfinished() {
    return List.copyOf(unfinished);
  }

  /** Tells whether the store may have dropped the event from its history by now. */
  boolean mayHaveExpired(Timeline.Event event) {
    long lastDrop =
        timeline.eventsAfter(0).stream()
            .filter(Timeline.Event::isDrop)
            .mapToLong(Timeline.Event::version)
            .max()
            .orElse(0);
    return timeline.eventsAfter(lastDrop).stream()
        .filter(earlier -> earlier.version() <= event.version())
        .allMatch(this::isOldEnough);
  }

  /** Where a clock is wrong at times, the store may also go by how long it has had a commit. */
  private boolean isOldEnough(Timeline.Event commit) {
    Duration history = world.settings.history();
    return world.clock.hasShown(history, commit.time())
        || (!world.climate.clockError().isZero()
            && world.clock.elapsed() - elapsedAt.get(commit.version()) >= history.toMillis());
  }

  /** Runs a read that needs the commits after a version. It may fail only if one of them is old. */
  void unlessExpiredAfter(long version, Runnable read) {
    try {
      read.run();
    } catch (HistoryExpiredException e) {
      world.note(Coverage.Case.HISTORY_EXPIRED);
      if (timeline.eventsAfter(version).stream().noneMatch(this::mayHaveExpired)) {
        throw new AssertionError(
            "The history after version " + version + " has expired too soon.", e);
      }
    }
  }

  /** Fails unless the answer is right for some state that the store has had since the mark. */
  void checkAnswer(Object read, Object answer, int mark, Function<State, Object> expected) {
    List<Object> right = timeline.statesSince(mark).stream().map(expected).distinct().toList();
    if (!right.contains(answer)) {
      throw new AssertionError(
          "%s gave%n  %s%nbut the model allows only%n  %s".formatted(read, answer, right));
    }
  }

  /** Fails unless a dry run's verdict is right for some moment since the mark. */
  void checkDryRun(Intent intent, Verdict seen, int mark) {
    List<Verdict> right =
        timeline.momentsSince(mark).stream()
            .map(moment -> decide(intent, moment, moment.state().version() + 1).verdict())
            .toList();
    assertThat(seen).as("the dry run of %s", intent).isIn(right);
  }

  /** Fails unless the block's reads held, and its writes had such a verdict, since the mark. */
  void checkFlush(Intent intent, int mark, Predicate<Verdict> seen) {
    if (!intent.writes().isEmpty()) {
      assertThat(timeline.momentsSince(mark))
          .filteredOn(moment -> intent.staleReadIn(moment.state()).isEmpty())
          .map(moment -> decide(intent, moment, moment.state().version() + 1).verdict())
          .as("the flush of %s", intent)
          .anyMatch(seen);
    }
  }

  void checkHasMetAnotherExpiry(Intent intent, int mark, Set<Declaration> rulesNow) {
    assertThat(
            Stream.concat(
                rulesNow.stream(),
                timeline.momentsSince(mark).stream().flatMap(moment -> moment.rules().stream())))
        .as("the rules that %s has met", intent)
        .anyMatch(rule -> intent.rules().stream().anyMatch(rule::excludes));
  }

  /** While a commit is visible but not durable, nothing that vouches for it may be answered. */
  void checkNothingIsVouchedFor() {
    Store observed = world.cluster.observe(store);
    assertThatThrownBy(() -> observed.feed().commits(timeline.state().version()))
        .hasMessageContaining("busy");
    for (Submission each : unfinished) {
      assertThatThrownBy(() -> observed.batches().status(each.id, Duration.ZERO))
          .hasMessageContaining("busy");
    }
  }

  void settle() {
    Store observed = world.cluster.observe(store);
    Set<Declaration> rulesNow = rulesIn(observed);
    long versionBefore = timeline.state().version();
    Map<Submission, String> discarded = new LinkedHashMap<>();
    for (Submission each : unfinished()) {
      Status status = observed.batches().status(each.id, Duration.ZERO).orElse(null);
      if (status == null) {
        assertThat(each.lastState).as("the last state of %s, which has vanished", each).isNull();
      } else if (!status.isFinished()) {
        each.lastState = status.state();
      } else {
        unfinished.remove(each);
        each.verdict = Api.verdictOf(() -> AppliedBatchResult.lazy(observed, each.id, status));
        world.trace(each + " ends " + each.verdict);
        if (each.verdict instanceof Verdict.Discarded) {
          discarded.put(each, status.reason().orElseThrow());
        } else {
          judge(each, rulesNow);
        }
      }
    }
    long version =
        observed.reads().read(new ReadByKeysRequest(List.of(), ReadConsistency.NONE)).version();
    if (version > versionBefore && timeline.state().version() == versionBefore) {
      judgeExpiry(observed);
    }
    boolean isDropped =
        timeline.eventsAfter(versionBefore).stream().anyMatch(Timeline.Event::isDrop);
    discarded.forEach((each, reason) -> judgeDiscard(each, reason, isDropped, rulesNow));
    if (isDropped) {
      // A dry run ends later, when it finds its batch gone.
      assertThat(unfinished)
          .as("the batches after a drop")
          .allMatch(each -> each.lastState == null || each.subject != null);
      assertThat(rulesNow).as("the rules after a drop").isEmpty();
    }
    assertThat(timeline.now().rules())
        .as("the rules, of which the store has %s", rulesNow)
        .allMatch(key -> rulesNow.contains(key) || beingDropped.contains(key));
    timeline.setRules(rulesNow);
    assertThat(version).as("the version of the store").isEqualTo(timeline.state().version());
  }

  /** A commit that no client has sent may only delete resources that have expired. */
  private void judgeExpiry(Store observed) {
    long version = timeline.state().version();
    List<Commit> commits =
        new StoreClient(observed, RequestSizeLimit.DEFAULT, Duration.ofMinutes(5), () -> {})
            .history()
            .after(version)
            .toList();
    assertThat(commits)
        .as("the commits that no client has sent")
        .singleElement()
        .matches(commit -> commit.batchId().startsWith("expiry-"));
    Commit commit = commits.get(0);
    List<String> keys = commit.keys().map(ResourceKey::toString).toList();
    world.note(Coverage.Case.EXPIRED);
    world.trace(keys.toString());
    assertThat(keys)
        .as("what has expired in %s", timeline.now())
        .isNotEmpty()
        .isSubsetOf(timeline.now().expiredAt(world.clock.latest()));
    List<Write> deletes = keys.stream().<Write>map(key -> new Write.Delete(key, null)).toList();
    commit(new Decision(timeline.state(), deletes, Set.of(), version + 1), commit.batchId(), null);
    HistoryActions.checkCommit(world, this, commit);
  }

  private void judgeDiscard(
      Submission submission, String reason, boolean isDropped, Set<Declaration> rulesNow) {
    world.note(Coverage.Case.DISCARDED);
    if (reason.contains("cannot register the expiry")) {
      submission.hasASecondExpiry = true;
      world.note(Coverage.Case.SECOND_EXPIRY);
      checkHasMetAnotherExpiry(submission.intent, submission.readyMark, rulesNow);
      return;
    }
    boolean isIdle =
        submission.lastState == BatchState.NEW
            && world.clock.hasShown(world.settings.idleTimeout(), submission.firstSentAt);
    boolean hasLostItsSubject = submission.subject != null && submission.subject.verdict != null;
    // If the failures were not injected, ErrorLog has reported them.
    boolean hasFailedOften = reason.startsWith("Its promotion failed");
    if (!(submission.isDiscardAsked
        || isDropped
        || isIdle
        || hasLostItsSubject
        || hasFailedOften)) {
      throw new AssertionError(submission + " was discarded without cause. " + reason);
    }
  }

  private void judge(Submission submission, Set<Declaration> rulesNow) {
    Intent intent = submission.intent;
    Verdict seen = submission.verdict;
    if (submission.route == Submission.Route.DROP) {
      timeline.drop(submission.id, world.clock.millis());
      assertThat(seen).isEqualTo(new Verdict.Applied(timeline.state().version(), List.of()));
      world.note(Coverage.Case.STORE_DROPPED);
    } else if (submission.route == Submission.Route.DRY_RUN
        && !(seen instanceof Verdict.Conflicted)) {
      checkDryRun(intent, seen, submission.readyMark);
    } else if (seen instanceof Verdict.Conflicted) {
      boolean isOvertaken = intent.hasRead() && timeline.mark() > intent.startMark();
      assertThat(isOvertaken || intent.follower() != null)
          .as("a cause for the conflict of %s", submission)
          .isTrue();
      world.note(Coverage.Case.CONFLICTED);
    } else {
      Decision decision = matchingDecision(submission, rulesNow);
      decision.fallbackUses().forEach(world::note);
      if (submission.route == Submission.Route.DIRECT || decision.changesAnything()) {
        timeline.setRules(union(timeline.now().rules(), intent.rulesRegisteredBy(seen)));
      }
      if (seen instanceof Verdict.Applied && intent.follower() != null) {
        moveFollower(intent);
      }
      if (decision.changesAnything()) {
        commit(decision, submission.id, intent.follower());
      }
      if (seen instanceof Verdict.Rejected rejected
          && rejected.clashes().contains(Declaration.UNIQUE_AMOUNT_IF_TAGGED_RED.sortedPaths())) {
        world.note(Coverage.Case.CLASH_UNDER_A_CONDITION);
      }
      world.note(
          seen instanceof Verdict.Applied
              ? Coverage.Case.APPLIED
              : seen instanceof Verdict.Rejected
                  ? Coverage.Case.REJECTED
                  : Coverage.Case.CONDITION_FAILED);
    }
  }

  /**
   * A batch that changes anything takes effect now. One that is staged may skip versions, and if it
   * changes nothing it may have been decided at any moment since it was submitted.
   */
  private Decision matchingDecision(Submission submission, Set<Declaration> rulesNow) {
    Intent intent = submission.intent;
    boolean isStaged = submission.route == Submission.Route.STAGED;
    long version = timeline.state().version() + 1;
    if (isStaged && submission.verdict instanceof Verdict.Applied applied) {
      version = Math.max(version, applied.version());
    }
    List<Timeline.Moment> moments = new ArrayList<>(List.of(timeline.now()));
    // A batch that must wait for a key leaves it behind, and may have come earlier in the group.
    for (Declaration key : rulesNow) {
      List.copyOf(moments).stream()
          .filter(moment -> !moment.rules().contains(key))
          .forEach(
              moment ->
                  moments.add(
                      new Timeline.Moment(moment.state(), union(moment.rules(), Set.of(key)))));
    }
    int present = moments.size();
    moments.addAll(isStaged ? timeline.momentsSince(submission.readyMark) : List.of());
    for (int i = 0; i < moments.size(); i++) {
      Decision decision = decide(intent, moments.get(i), version);
      if (decision.verdict().equals(submission.verdict)
          && (i < present || !decision.changesAnything())
          && intent.staleReadIn(moments.get(i).state()).isEmpty()) {
        return decision;
      }
    }
    throw new AssertionError(
        "%s of %s%nended%n  %s%nbut the model says%n  %s%nin %s%n%s"
            .formatted(
                submission,
                intent,
                submission.verdict,
                decide(intent, timeline.now(), version).verdict(),
                timeline.now(),
                intent.staleReadIn(timeline.state()).orElse("")));
  }

  private void commit(Decision decision, String batchId, String follower) {
    timeline.commit(decision, batchId, world.clock.millis(), follower);
    elapsedAt.put(timeline.state().version(), world.clock.elapsed());
  }

  private void moveFollower(Intent intent) {
    String follower = intent.follower();
    intent.newPosition().ifPresent(position -> timeline.move(follower, position));
    for (long version : intent.handledVersions()) {
      assertThat(timeline.backlogOf(follower))
          .as("the backlog of %s, which has handled version %s", follower, version)
          .map(Timeline.Event::version)
          .startsWith(version);
      timeline.move(follower, version);
      world.note(Coverage.Case.FOLLOWED);
    }
    intent.noteLanded();
  }

  private static Decision decide(Intent intent, Timeline.Moment moment, long version) {
    return new Decision(
        moment.state(), intent.writes(), union(moment.rules(), intent.rules()), version);
  }

  private static Set<Declaration> rulesIn(Store observed) {
    List<String> names =
        observed.admin().indexes().stream().map(index -> index.definition().name()).toList();
    return union(
        Set.of(),
        Stream.of(Declaration.values())
            .filter(key -> key.isRule() && names.contains(key.indexName()))
            .toList());
  }

  private static Set<Declaration> union(
      Collection<Declaration> some, Collection<Declaration> others) {
    Set<Declaration> all = EnumSet.noneOf(Declaration.class);
    all.addAll(some);
    all.addAll(others);
    return all;
  }
}

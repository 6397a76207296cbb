package dev.stagebatch.simulation;

import dev.stagebatch.BatchState;
import dev.stagebatch.simulation.model.Intent;
import dev.stagebatch.simulation.model.Timeline;
import dev.stagebatch.simulation.model.Verdict;

/** A batch id that has been sent to a store, with what its client meant and how it has ended. */
final class Submission {
  enum Route {
    DIRECT,
    STAGED,
    DRY_RUN,
    DROP
  }

  final String id;
  final Route route;
  final long firstSentAt;

  /** Null until the batch is complete. */
  Intent intent;

  /** The {@link Timeline#mark} from which the store may decide it. */
  int readyMark;

  /** For a dry run, the staged batch that it tries. */
  Submission subject;

  boolean isDiscardAsked;

  /** Whether the store has discarded it for declaring a second expiry of a type. */
  boolean hasASecondExpiry;

  /** The state in which the store was last seen to have it, or null if it had none. */
  BatchState lastState;

  /** What the model has agreed to, or null while the batch is unfinished. */
  Verdict verdict;

  Submission(String id, Route route, long firstSentAt) {
    this.id = id;
    this.route = route;
    this.firstSentAt = firstSentAt;
  }

  @Override
  public String toString() {
    return route + " " + id.replaceFirst("sb-.*-0*", "#");
  }
}

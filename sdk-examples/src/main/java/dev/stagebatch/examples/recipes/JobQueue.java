package dev.stagebatch.examples.recipes;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Ids;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import dev.stagebatch.Versioned;
import dev.stagebatch.Violation;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** A job queue whose workers seldom compete for a job, even if they run in different processes. */
final class JobQueue {
  private JobQueue() {}

  // snippet: modelling-job-queue
  record Job(String id, String task, Instant dueAt) {}

  record Claim(Job job, long version) {}

  static final int CANDIDATES = 100;
  static final Duration LEASE = Duration.ofMinutes(5);
  static final Field<Instant> DUE_AT = Field.of("dueAt", Instant.class);
  static final ResourceType<Job> JOB = ResourceType.of("job", Job.class, Job::id).index(DUE_AT);

  static void add(Resources store, String task, Instant dueAt) {
    store.create(JOB, new Job(Ids.timeOrdered().toString(), task, dueAt));
  }

  /** Claims one of the oldest due jobs. If it returns none, pause before you call it again. */
  static Optional<Claim> claim(MyClient client, Instant now) {
    Query<Job> due = Query.of(JOB).where(DUE_AT.atMost(now)).orderBy(DUE_AT.ascending());
    while (true) {
      List<Versioned<Job>> oldest = client.queryVersioned(due.limit(CANDIDATES)).toList();
      if (oldest.isEmpty()) {
        return Optional.empty();
      }
      Versioned<Job> chosen = oldest.get(ThreadLocalRandom.current().nextInt(oldest.size()));
      Optional<Claim> claim = tryToClaim(client, chosen, now.plus(LEASE));
      if (claim.isPresent() || oldest.size() < CANDIDATES) {
        return claim; // in a short queue, trying again at once would meet the same rivals
      }
    }
  }

  private static Optional<Claim> tryToClaim(MyClient client, Versioned<Job> seen, Instant until) {
    Job leased = new Job(seen.value().id(), seen.value().task(), until);
    BatchRequest update = BatchRequest.builder().update(JOB, leased, seen.version()).build();
    try {
      long version = client.executeBatchRequest(update).results().toList().get(0).version();
      return Optional.of(new Claim(leased, version));
    } catch (BatchRejectedException e) {
      if (e.violations().get(0).kind() == Violation.Kind.VERSION_MISMATCH) {
        return Optional.empty(); // another worker was faster
      }
      throw e;
    }
  }

  /** Removes the job. The store rejects this if another worker has claimed the job since. */
  static void finish(Resources store, Claim claim) {
    store.delete(JOB, claim.job().id(), claim.version());
  }
  // end snippet
}

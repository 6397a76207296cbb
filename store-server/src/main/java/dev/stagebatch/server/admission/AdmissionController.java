package dev.stagebatch.server.admission;

import static dev.stagebatch.internal.common.Limits.MIB;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import dev.stagebatch.store.routes.ValidatedRequestHead;
import java.util.List;

/**
 * Limits the threads and memory that requests use, by charging each request to several quotas.
 *
 * <p>Request bytes are charged as they arrive, so a slow sender holds only what it has sent. Memory
 * for decoding is reserved only once the body is complete, so that memory is never held while the
 * server waits for a sender. A reply is charged while it is being sent.
 */
public final class AdmissionController {
  /** Bodies up to this size are exempt from the quota on bytes being received or sent. */
  public static final int FREE_BYTES = 16 * 1024;

  private static final int SMALL_BODY_HEAP = MIB / 2;
  private static final int UNCHARGED_READ_HEAP = 8 * MIB;

  /** The heap needed for the largest page of results: one copy as text and two as bytes. */
  private static final int HEAP_PER_READ = 36 * MIB;

  // PostgreSQL has 8 read connections. Four reads of large result pages and two exports leave two
  // connections for reads by id and health checks.
  private static final int MAX_PAGE_READS = 4;

  private static final int HEAP_PER_CONNECTION = 128 * 1024;

  private final Quota writes = new Quota("concurrent-writes", 256);
  private final Quota reads = new Quota("concurrent-reads", 256);
  private final Quota polls = new Quota("long-polls", 128);

  /**
   * Followers (clients that long-poll for new commits) wait almost all the time. They have their
   * own quota, so that they cannot crowd out clients that wait for a batch.
   */
  private final Quota followers = new Quota("waiting-followers", 256);

  private final Quota exports = new Quota("exports", 2);
  private final Quota bytesInTransit;
  private final Quota smallBodies;
  private final Quota largeBodies;
  private final Quota pages;

  /** Limits long scans to half of the {@link #pages} quota, so that other large reads can run. */
  private final Quota scans;

  private final int connections;

  /** Sizes the quotas for a heap of this many bytes. */
  public AdmissionController(long heap) {
    bytesInTransit = new Quota("bytes-in-transit", Math.max(heap / 8, 24 * MIB));
    smallBodies = new Quota("memory-for-small-requests", heap / 16);
    largeBodies = new Quota("memory-for-large-requests", heap / 8 * 3);
    pages =
        new Quota(
            "pages-being-read", Math.min(MAX_PAGE_READS, Math.max(2, heap / 4 / HEAP_PER_READ)));
    scans = new Quota("long-scans", pages.capacity() / 2);
    connections = (int) Math.min(heap / HEAP_PER_CONNECTION, 50_000);
  }

  public List<Quota> quotas() {
    return List.of(
        writes,
        reads,
        polls,
        followers,
        exports,
        bytesInTransit,
        smallBodies,
        largeBodies,
        pages,
        scans);
  }

  /** Returns the maximum number of threads that admitted requests can occupy at once. */
  public int maxThreads() {
    return writes.capacity()
        + reads.capacity()
        + polls.capacity()
        + followers.capacity()
        + exports.capacity();
  }

  public int maxConnections() {
    return connections;
  }

  /** Refuses a body early if its Content-Length exceeds the free quota, so others can finish. */
  public void expectBody(long declaredBytes) {
    if (declaredBytes > FREE_BYTES && declaredBytes > availableFor(declaredBytes)) {
      throw bytesInTransit.full();
    }
  }

  /** Charges {@code bytes} more for a body that grows to {@code total}, or refuses the request. */
  public void receive(QuotaLease lease, int bytes, long total) {
    if (total > FREE_BYTES
        && !(bytes <= availableFor(total) && lease.tryTake(bytesInTransit, bytes))) {
      throw bytesInTransit.full();
    }
  }

  /** Counts the request against its route's concurrency limit, or refuses it without waiting. */
  public void enter(QuotaLease lease, ValidatedRequestHead call) {
    boolean waits = call.parameter() != null && !call.parameter().equals("0");
    Quota quota =
        switch (call.route()) {
          case EXPORT, EXPORT_SELECTION -> exports;
          case STATUS -> waits ? polls : reads;
          case POLL -> waits ? followers : reads;
          default -> call.route().writes() ? writes : reads;
        };
    lease.take(quota, 1);
  }

  /** Waits for the memory to decode a body, as estimated by {@link HeapEstimate}. */
  public void reserve(QuotaLease lease, Route route, long heapBytes, Deadline deadline) {

    // A read is charged only if its body is huge, so readers do not queue behind writers.
    if (heapBytes > (route.writes() ? 0 : UNCHARGED_READ_HEAP)) {
      lease.await(heapBytes > SMALL_BODY_HEAP ? largeBodies : smallBodies, heapBytes, deadline);
    }
  }

  /** Waits until one more large read of this kind may run. Small reads never wait here. */
  public void await(QuotaLease lease, LargeReadPermitKind permit, Deadline deadline) {
    lease.await(permit == LargeReadPermitKind.PAGE ? pages : scans, 1, deadline);
  }

  public boolean tryAcquire(QuotaLease lease, LargeReadPermitKind permit) {
    return lease.tryTakeFairly(permit == LargeReadPermitKind.PAGE ? pages : scans);
  }

  /**
   * Charges a reply's bytes, and returns whether they fit. If they do not, a read is refused. A
   * write is already done and must be answered, so its request keeps the memory that it reserved.
   */
  public boolean send(QuotaLease lease, Route route, int bytes) {
    boolean fits =
        bytes <= FREE_BYTES
            || (bytes <= availableFor(bytes) && lease.tryTake(bytesInTransit, bytes));
    if (!fits && !route.writes()) {
      throw bytesInTransit.full();
    }
    return fits;
  }

  /**
   * Returns how much of the quota for bodies being sent or received a body of this size may use.
   * The quota's last eighth is kept for bodies of up to 1 MiB.
   */
  private long availableFor(long messageBytes) {
    return bytesInTransit.available() - (messageBytes > MIB ? bytesInTransit.capacity() / 8L : 0);
  }
}

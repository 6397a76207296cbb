package dev.stagebatch.server.admission;

import static dev.stagebatch.internal.common.Limits.MIB;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.store.engine.ReadPermit;
import dev.stagebatch.store.routes.ParsedRequest;
import java.util.List;

/**
 * Decides what the server takes on. Bytes on their way in or out are charged as they exist, so a
 * slow peer holds only what it has moved. Memory for decoding is reserved once a body is whole, so
 * it is never held while waiting for a sender.
 */
public final class AdmissionController {
  /** What each connection may hold free of charge. Small requests thus never wait for others. */
  public static final int FREE_BYTES = 16 * 1024;

  private static final int SMALL_FOOTPRINT = MIB / 2;
  private static final int READ_FOOTPRINT = 8 * MIB;

  /** The largest page, as text and twice as bytes. */
  private static final int HEAP_PER_READ = 36 * MIB;

  /** Of PostgreSQL's 8 read connections, this and two exports leave two for finds and health. */
  private static final int MOST_PAGES = 4;

  private static final int HEAP_PER_CONNECTION = 128 * 1024;

  private final Quota writes = new Quota("concurrent-writes", 256);
  private final Quota reads = new Quota("concurrent-reads", 256);
  private final Quota polls = new Quota("long-polls", 128);

  /** Apart, since they wait all the time, and must not crowd out those who wait for a batch. */
  private final Quota followers = new Quota("waiting-followers", 256);

  private final Quota exports = new Quota("exports", 2);
  private final Quota transit;
  private final Quota smallBodies;
  private final Quota largeBodies;
  private final Quota pages;

  /** Half of the pages at most, so that long reads cannot crowd out short ones. */
  private final Quota scans;

  private final int connections;

  /** Shares out a heap of this many bytes. */
  public AdmissionController(long heap) {
    transit = new Quota("bytes-in-transit", Math.max(heap / 8, 24 * MIB));
    smallBodies = new Quota("memory-for-small-requests", heap / 16);
    largeBodies = new Quota("memory-for-large-requests", heap / 8 * 3);
    pages =
        new Quota("pages-being-read", Math.min(MOST_PAGES, Math.max(2, heap / 4 / HEAP_PER_READ)));
    scans = new Quota("long-scans", pages.capacity() / 2);
    connections = (int) Math.min(heap / HEAP_PER_CONNECTION, 50_000);
  }

  public List<Quota> quotas() {
    return List.of(
        writes, reads, polls, followers, exports, transit, smallBodies, largeBodies, pages, scans);
  }

  /** Returns how many threads admitted requests can block. */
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

  /** Turns away a body that would not fit now, so that those under way can finish. */
  public void expectBody(long declaredBytes) {
    if (declaredBytes > FREE_BYTES && declaredBytes > room(declaredBytes)) {
      throw transit.full();
    }
  }

  /** Charges more bytes of a body that then has {@code total}, or refuses the request. */
  public void receive(QuotaLease lease, int bytes, long total) {
    if (total > FREE_BYTES && !(bytes <= room(total) && lease.tryTake(transit, bytes))) {
      throw transit.full();
    }
  }

  /** Takes a thread's place for a call, or refuses it at once. */
  public void enter(QuotaLease lease, ParsedRequest call) {
    boolean waits = call.parameter() != null && !call.parameter().equals("0");
    Quota quota =
        switch (call.route()) {
          case EXPORT -> exports;
          case STATUS -> waits ? polls : reads;
          case POLL -> waits ? followers : reads;
          default -> call.route().writes() ? writes : reads;
        };
    lease.take(quota, 1);
  }

  /** Waits for the memory to decode a body with this {@link HeapEstimate}. */
  public void reserve(QuotaLease lease, Route route, long footprint, Deadline deadline) {

    // An ordinary read's body is not charged here, so readers do not queue behind writers.
    if (footprint > (route.writes() ? 0 : READ_FOOTPRINT)) {
      lease.await(footprint > SMALL_FOOTPRINT ? largeBodies : smallBodies, footprint, deadline);
    }
  }

  /** Waits for room to read. A small find or query needs none, so no scan delays it. */
  public void await(QuotaLease lease, ReadPermit room, Deadline deadline) {
    lease.await(room == ReadPermit.PAGE ? pages : scans, 1, deadline);
  }

  public boolean tryToTake(QuotaLease lease, ReadPermit room) {
    return lease.tryTakeInTurn(room == ReadPermit.PAGE ? pages : scans);
  }

  /**
   * Charges a reply, and tells whether it fitted. A read that does not fit is refused. A write has
   * happened and must be answered, so it goes on holding what it reserved.
   */
  public boolean send(QuotaLease lease, Route route, int bytes) {
    boolean fits = bytes <= FREE_BYTES || (bytes <= room(bytes) && lease.tryTake(transit, bytes));
    if (!fits && !route.writes()) {
      throw transit.full();
    }
    return fits;
  }

  /** The last eighth is kept for messages of ordinary size. */
  private long room(long messageBytes) {
    return transit.available() - (messageBytes > MIB ? transit.capacity() / 8L : 0);
  }
}

package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.AccessLevel;
import dev.stagebatch.server.access.CallerPermissions;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.admission.QuotaLease;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.ReadPermit;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/** The sender of one request, held to its token and the server's limits. */
final class HttpCaller implements Caller {
  private final AdmissionController admission;
  private final CallerPermissions permit;
  private final String store;
  private final Response response;
  private final QuotaLease lease;
  private final Deadline deadline;
  private final Set<ReadPermit> held = EnumSet.noneOf(ReadPermit.class);

  HttpCaller(
      AdmissionController admission,
      CallerPermissions permit,
      String store,
      Response response,
      QuotaLease lease,
      Deadline deadline) {
    this.admission = admission;
    this.permit = permit;
    this.store = store;
    this.response = response;
    this.lease = lease;
    this.deadline = deadline;
  }

  @Override
  public @Nullable String author() {
    return permit.author(store);
  }

  @Override
  public boolean mayRead(String name) {
    return permit.allows(name, AccessLevel.READ);
  }

  @Override
  public boolean mayWrite() {
    return permit.allows(store, AccessLevel.WRITE);
  }

  @Override
  public boolean tryToTake(ReadPermit room) {
    return upTo(room).stream()
        .allMatch(
            each -> held.contains(each) || (admission.tryToTake(lease, each) && held.add(each)));
  }

  @Override
  public void await(ReadPermit room) {
    lease.close();
    held.clear();
    for (ReadPermit each : upTo(room)) {
      admission.await(lease, each, deadline);
      held.add(each);
    }
  }

  @Override
  public void afterResult(Runnable release) {
    lease.onClose(release);
  }

  /**
   * Jetty does not watch an HTTP/1 connection while a request is handled, so this reads from it. If
   * that takes a byte of a pipelined request, the connection is closed after the reply, which tells
   * the client to send that one again.
   */
  @Override
  public boolean isGone() {
    EndPoint socket = response.getRequest().getConnectionMetaData().getConnection().getEndPoint();
    try {
      int read = socket.fill(BufferUtil.allocate(1));
      if (read > 0) {
        response.getHeaders().put(HttpHeader.CONNECTION, "close");
      }
      return read < 0;
    } catch (IOException e) {
      return true;
    }
  }

  /** The scarcer comes first, so that no page is held while waiting for it. */
  private static List<ReadPermit> upTo(ReadPermit room) {
    return room == ReadPermit.SCAN
        ? List.of(ReadPermit.SCAN, ReadPermit.PAGE)
        : List.of(ReadPermit.PAGE);
  }
}

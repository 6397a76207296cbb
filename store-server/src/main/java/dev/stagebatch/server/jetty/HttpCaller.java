package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.AccessLevel;
import dev.stagebatch.server.access.CallerPermissions;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.admission.QuotaLease;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/** Lets the engine check a request's access rights and connection, and get quota for big reads. */
final class HttpCaller implements Caller {
  private final AdmissionController admission;
  private final CallerPermissions permissions;
  private final String store;
  private final Response response;
  private final QuotaLease lease;
  private final Deadline deadline;
  private final Set<LargeReadPermitKind> held = EnumSet.noneOf(LargeReadPermitKind.class);

  HttpCaller(
      AdmissionController admission,
      CallerPermissions permissions,
      String store,
      Response response,
      QuotaLease lease,
      Deadline deadline) {
    this.admission = admission;
    this.permissions = permissions;
    this.store = store;
    this.response = response;
    this.lease = lease;
    this.deadline = deadline;
  }

  @Override
  public @Nullable String author() {
    return permissions.author(store);
  }

  @Override
  public boolean mayRead(String name) {
    return permissions.allows(name, AccessLevel.READ);
  }

  @Override
  public boolean mayWrite() {
    return permissions.allows(store, AccessLevel.WRITE);
  }

  @Override
  public boolean tryAcquire(LargeReadPermitKind permit) {
    return permitsFor(permit).stream()
        .allMatch(
            each -> held.contains(each) || (admission.tryAcquire(lease, each) && held.add(each)));
  }

  @Override
  public void await(LargeReadPermitKind permit) {
    lease.close();
    held.clear();
    for (LargeReadPermitKind each : permitsFor(permit)) {
      admission.await(lease, each, deadline);
      held.add(each);
    }
  }

  @Override
  public void afterResult(Runnable release) {
    lease.onClose(release);
  }

  /**
   * Detects a disconnect by reading from the socket, since Jetty does not watch an HTTP/1
   * connection during a request. If the read consumes a byte of a pipelined request, the connection
   * is closed after the reply, so that the client resends the pipelined request.
   */
  @Override
  public boolean isDisconnected() {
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

  /**
   * Returns the permits that a large read must take, in order. The scarcer SCAN permit comes first,
   * so that a request holds no PAGE permit while it waits for a SCAN permit.
   */
  private static List<LargeReadPermitKind> permitsFor(LargeReadPermitKind permit) {
    return permit == LargeReadPermitKind.SCAN
        ? List.of(LargeReadPermitKind.SCAN, LargeReadPermitKind.PAGE)
        : List.of(LargeReadPermitKind.PAGE);
  }
}

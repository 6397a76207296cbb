package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.server.access.Permit;
import dev.stagebatch.server.admission.Admission;
import dev.stagebatch.server.admission.Lease;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Room;
import dev.stagebatch.store.routes.Access;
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
  private final Admission admission;
  private final Permit permit;
  private final String store;
  private final Response response;
  private final Lease lease;
  private final Deadline deadline;
  private final Set<Room> held = EnumSet.noneOf(Room.class);

  HttpCaller(
      Admission admission,
      Permit permit,
      String store,
      Response response,
      Lease lease,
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
    return permit.allows(name, Access.READ);
  }

  @Override
  public boolean mayWrite() {
    return permit.allows(store, Access.WRITE);
  }

  @Override
  public boolean tryToTake(Room room) {
    return upTo(room).stream()
        .allMatch(
            each -> held.contains(each) || (admission.tryToTake(lease, each) && held.add(each)));
  }

  @Override
  public void await(Room room) {
    lease.close();
    held.clear();
    for (Room each : upTo(room)) {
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
  private static List<Room> upTo(Room room) {
    return room == Room.SCAN ? List.of(Room.SCAN, Room.PAGE) : List.of(Room.PAGE);
  }
}

package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.server.access.CallerPermissions;
import dev.stagebatch.server.access.TokenAuthenticator;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.admission.HeapEstimate;
import dev.stagebatch.server.admission.QuotaLease;
import dev.stagebatch.store.routes.DecompressingBodyStream;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.ValidatedRequestHead;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request.Handler.AbortException;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Handles one HTTP request: checks its headers, receives its body, passes admission control, runs
 * it and sends the reply. The thread that receives the body's last byte runs the remaining steps.
 */
final class RequestExchange {
  private static final Logger LOG = LoggerFactory.getLogger(RequestExchange.class);

  private final ServerComponents components;
  private final AdmissionController admission;
  private final org.eclipse.jetty.server.Request request;
  private final Response response;
  private final Callback callback;
  private final BodyBuffer body = new BodyBuffer();
  private final QuotaLease transitLease = new QuotaLease();
  private final QuotaLease workLease = new QuotaLease();
  private final QuotaLease readLease = new QuotaLease();
  private CallerPermissions permissions = new CallerPermissions(List.of());
  private @Nullable Route route;
  private boolean bodyRead;

  RequestExchange(ServerComponents components, Response response, Callback callback) {
    this.components = components;
    this.admission = components.admission();
    this.request = response.getRequest();
    this.response = response;
    this.callback = callback;
  }

  void start() {
    Request head =
        new Request(
            request.getMethod(),
            Objects.toString(request.getHttpURI().getPathQuery(), ""),
            request.getHeaders()::get,
            InputStream.nullInputStream());
    ValidatedRequestHead parsed;
    try {
      Route.Match match = Route.match(head.method(), head.path()).orElse(null);
      if (match == null) {
        send(HealthAndMetricsRoutes.answer(head, host(), components));
        return;
      }
      parsed = check(match, head);
    } catch (RuntimeException e) {
      send(Reply.of(e));
      return;
    }
    // Ignore the idle timeout while the request runs, since a commit may take longer.
    request.addIdleTimeoutListener(timeout -> false);
    BodyReader.read(request, bytes -> append(parsed, bytes), failure -> received(parsed, failure));
  }

  void refuse(ProblemException problem) {
    send(Reply.of(problem));
  }

  private ValidatedRequestHead check(Route.Match match, Request head) {
    route = match.route();
    components.hosts().check(host());
    TokenAuthenticator tokens = components.tokens();
    permissions =
        tokens == null
            ? CallerPermissions.ANYTHING
            : tokens.authorize(head.header().apply("Authorization"), match, this::sender);
    ValidatedRequestHead parsed = ValidatedRequestHead.of(match, head);
    checkBodyIsWanted(parsed.route(), request.getLength());
    admission.expectBody(request.getLength());
    return parsed;
  }

  /** Rejects an unexpected body, which an export or long poll would keep in memory as it runs. */
  private static void checkBodyIsWanted(Route route, long bytes) {
    if (bytes > 0 && !route.hasBody()) {
      throw new ProblemException(
          ProblemCode.INVALID_REQUEST,
          "%s %s takes no body. Send it without one.".formatted(route.method(), route.template()));
    }
  }

  private void append(ValidatedRequestHead parsed, ByteBuffer bytes) {
    checkBodyIsWanted(parsed.route(), bytes.remaining()); // a chunked body declares no length
    DecompressingBodyStream.checkSize(body.size() + bytes.remaining());
    body.append(bytes, (more, total) -> admission.receive(transitLease, more, total));
  }

  private void received(ValidatedRequestHead parsed, @Nullable Throwable failure) {
    if (failure != null) {
      body.clear();
      release();
      send(Reply.of(failure));
      return;
    }
    bodyRead = true;
    Reply reply;
    try {
      reply = run(parsed);
    } catch (RuntimeException | Error e) { // release the request's quotas after any failure
      release();
      reply = Reply.of(e);
    }
    body.clear();
    if (reply.isStreamed()) {
      stream(reply);
    } else {
      send(reply);
    }
  }

  private Reply run(ValidatedRequestHead parsed) {
    Deadline deadline = Deadline.after(parsed.queueTimeout());
    admission.enter(workLease, parsed);
    long heap = HeapEstimate.of(body.size(), parsed.gzip(), body::peek);
    admission.reserve(workLease, parsed.route(), heap, deadline);
    transitLease.close();
    Reply reply =
        components
            .routes()
            .handle(
                parsed.withQueueTimeout(deadline.remaining()),
                body.drain(),
                new HttpCaller(
                    admission, permissions, parsed.match().store(), response, readLease, deadline));
    if (!reply.isStreamed() && admission.send(transitLease, parsed.route(), reply.bytes().length)) {
      workLease.close();
      readLease.close();
    }
    return reply;
  }

  private void send(Reply reply) {
    record(reply.status());
    ReplyWriter.send(reply, response, Callback.from(this::sent, this::failed));
  }

  private void stream(Reply reply) {
    try {
      ReplyWriter.stream(isHead() ? reply.withoutBody() : reply, response);
    } catch (IOException | RuntimeException | Error e) {
      LOG.warn(
          "An export was cut short: {}", String.valueOf(e.getCause() == null ? e : e.getCause()));
      record(ProblemCode.INTERNAL_ERROR.status());
      failed(new AbortException(e));
      return;
    }
    record(response.getStatus());
    sent();
  }

  private void sent() {
    release();
    boolean awaitsContinue = request.getHeaders().contains(HttpHeader.EXPECT) && body.size() == 0;
    if (bodyRead || awaitsContinue) {
      callback.succeeded();
    } else {
      BodyReader.discard(request, callback::succeeded);
    }
  }

  private void failed(Throwable failure) {
    release();
    callback.failed(failure);
  }

  private void release() {
    transitLease.close();
    workLease.close();
    readLease.close();
  }

  private void record(int status) {
    components.metrics().answered(route, status, System.nanoTime() - request.getBeginNanoTime());
  }

  private boolean isHead() {
    // Jetty sends no body for HEAD, but derives Content-Length from the body that it is given.
    return request.getMethod().equals("HEAD");
  }

  private String sender() {
    return org.eclipse.jetty.server.Request.getRemoteAddr(request);
  }

  private String host() {
    return org.eclipse.jetty.server.Request.getServerName(request);
  }
}

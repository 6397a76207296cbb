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
import dev.stagebatch.store.routes.ParsedRequest;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.RequestBodyDecoder;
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
 * One request, from its head to its reply: check, receive, admit, run, send. The thread that gets
 * the last byte of the body does all that follows.
 */
final class RequestExchange {
  private static final Logger LOG = LoggerFactory.getLogger(RequestExchange.class);

  private final ServerComponents services;
  private final AdmissionController admission;
  private final org.eclipse.jetty.server.Request request;
  private final Response response;
  private final Callback callback;
  private final BodyBuffer body = new BodyBuffer();
  private final QuotaLease transit = new QuotaLease();
  private final QuotaLease work = new QuotaLease();
  private final QuotaLease room = new QuotaLease();
  private CallerPermissions permit = new CallerPermissions(List.of());
  private @Nullable Route route;
  private boolean bodyRead;

  RequestExchange(ServerComponents services, Response response, Callback callback) {
    this.services = services;
    this.admission = services.admission();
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
    ParsedRequest parsed;
    try {
      Route.Match match = Route.match(head.method(), head.path()).orElse(null);
      if (match == null) {
        send(HealthAndMetricsRoutes.answer(head, host(), services));
        return;
      }
      parsed = check(match, head);
    } catch (RuntimeException e) {
      send(Reply.of(e));
      return;
    }
    // A commit may take longer than a connection may idle.
    request.addIdleTimeoutListener(timeout -> false);
    BodyReader.read(request, bytes -> append(parsed, bytes), failure -> received(parsed, failure));
  }

  void refuse(ProblemException problem) {
    send(Reply.of(problem));
  }

  private ParsedRequest check(Route.Match match, Request head) {
    route = match.route();
    services.hosts().check(host());
    TokenAuthenticator tokens = services.tokens();
    permit =
        tokens == null
            ? CallerPermissions.ANYTHING
            : tokens.authorize(head.header().apply("Authorization"), match, this::sender);
    ParsedRequest parsed = ParsedRequest.of(match, head);
    checkBodyIsWanted(parsed.route(), request.getLength());
    admission.expectBody(request.getLength());
    return parsed;
  }

  /** An export or a long-poll would hold the memory for a needless body for as long as it runs. */
  private static void checkBodyIsWanted(Route route, long bytes) {
    if (bytes > 0 && !route.hasBody()) {
      throw new ProblemException(
          ProblemCode.INVALID_REQUEST,
          "%s %s takes no body. Send it without one.".formatted(route.method(), route.template()));
    }
  }

  private void append(ParsedRequest parsed, ByteBuffer bytes) {
    checkBodyIsWanted(parsed.route(), bytes.remaining()); // a chunked body declares no length
    RequestBodyDecoder.checkSize(body.size() + bytes.remaining());
    body.append(bytes, (more, total) -> admission.receive(transit, more, total));
  }

  private void received(ParsedRequest parsed, @Nullable Throwable failure) {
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
    } catch (RuntimeException | Error e) { // whatever it is, the leases must be given back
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

  private Reply run(ParsedRequest parsed) {
    Deadline deadline = Deadline.after(parsed.queueTimeout());
    admission.enter(work, parsed);
    long heap = HeapEstimate.of(body.size(), parsed.gzip(), body::peek);
    admission.reserve(work, parsed.route(), heap, deadline);
    transit.close();
    Reply reply =
        services
            .routes()
            .handle(
                parsed.withQueueTimeout(deadline.remaining()),
                body.drain(),
                new HttpCaller(
                    admission, permit, parsed.match().store(), response, room, deadline));
    if (!reply.isStreamed() && admission.send(transit, parsed.route(), reply.bytes().length)) {
      work.close();
      room.close();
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
    boolean neverInvited = request.getHeaders().contains(HttpHeader.EXPECT) && body.size() == 0;
    if (bodyRead || neverInvited) {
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
    transit.close();
    work.close();
    room.close();
  }

  private void record(int status) {
    services.metrics().answered(route, status, System.nanoTime() - request.getBeginNanoTime());
  }

  /** Jetty sends no body for a HEAD, but takes its length from the one that it is given. */
  private boolean isHead() {
    return request.getMethod().equals("HEAD");
  }

  private String sender() {
    return org.eclipse.jetty.server.Request.getRemoteAddr(request);
  }

  private String host() {
    return org.eclipse.jetty.server.Request.getServerName(request);
  }
}

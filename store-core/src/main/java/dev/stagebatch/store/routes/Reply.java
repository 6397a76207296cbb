package dev.stagebatch.store.routes;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.store.engine.FailureReporter;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** An HTTP reply. Its body is held in memory or, for an export, streamed. */
public final class Reply {
  private static final String TYPE = "Content-Type";
  private static final Map<String, String> JSON = Map.of(TYPE, HttpNames.JSON);

  private final int status;
  private final Map<String, String> headers;
  private final byte[] bytes;
  private final @Nullable Consumer<LongFunction<OutputStream>> export;

  /** Where a reply is written: an adapter for the HTTP server library's response. */
  public interface Sink {
    /** Starts the reply and returns the stream for its body. Called once; the stream stays open. */
    OutputStream open(int status, Map<String, String> headers);
  }

  private Reply(
      int status,
      Map<String, String> headers,
      byte[] bytes,
      @Nullable Consumer<LongFunction<OutputStream>> export) {
    this.status = status;
    this.headers = headers;
    this.bytes = bytes;
    this.export = export;
  }

  public static Reply of(int status, String contentType, byte[] body) {
    return new Reply(status, Map.of(TYPE, contentType), body, null);
  }

  public static Reply of(Problem problem) {
    Reply reply =
        of(problem.code().status(), HttpNames.PROBLEM_JSON, JsonOut.bytes(problem::write));
    return switch (problem.code()) {
      case UNAVAILABLE -> reply.withHeader("Retry-After", "1");
      case UNAUTHENTICATED -> reply.withHeader("WWW-Authenticate", "Bearer");
      default -> reply;
    };
  }

  /** Returns the HTTP error reply for a failure, and logs failures that the client cannot fix. */
  public static Reply of(Throwable failure) {
    return of(FailureReporter.report(failure));
  }

  public static Reply methodNotAllowed(String method, List<String> allowed) {
    String methods = String.join(", ", allowed);
    String detail = "This path takes " + methods + ", not " + SafeText.quoted(method) + ".";
    return of(new Problem(ProblemCode.METHOD_NOT_ALLOWED, detail, null))
        .withHeader("Allow", methods);
  }

  static Reply json(int status, Consumer<JsonOut> message) {
    return new Reply(status, JSON, JsonOut.bytes(message), null);
  }

  static Reply export(Store store, ExportSelection selection) {
    return new Reply(
        200,
        Map.of(TYPE, HttpNames.JSON_LINES),
        new byte[0],
        target -> store.admin().export(selection, target));
  }

  public int status() {
    return status;
  }

  public Map<String, String> headers() {
    return headers;
  }

  /** Returns whether the body, final status and headers are known only in {@link #writeTo}. */
  public boolean isStreamed() {
    return export != null;
  }

  /** Returns the body of a reply that is not streamed. The array is shared, not copied. */
  public byte[] bytes() {
    return bytes;
  }

  /**
   * Writes the reply. An export that fails before it starts is written as an error reply.
   *
   * @throws IOException if the body is incomplete; the caller must then abort the connection
   */
  public void writeTo(Sink sink) throws IOException {
    if (export == null) {
      sink.open(status, headers).write(bytes);
      return;
    }
    AtomicBoolean started = new AtomicBoolean();
    try {
      export.accept(
          count -> {
            started.set(true);
            return sink.open(status, withHeader(HttpNames.COUNT_HEADER, "" + count).headers);
          });
    } catch (RuntimeException e) {
      if (started.get()) {
        throw new IOException("The export was cut short.", e);
      }
      of(e).writeTo(sink);
    }
  }

  /** Returns the reply to a HEAD request. An export only counts its resources, and reads none. */
  public Reply withoutBody() {
    Consumer<LongFunction<OutputStream>> whole = export;
    return new Reply(
        status, headers, new byte[0], whole == null ? null : target -> countOnly(whole, target));
  }

  private static void countOnly(
      Consumer<LongFunction<OutputStream>> export, LongFunction<OutputStream> target) {
    try {
      export.accept(
          count -> {
            OutputStream unused = target.apply(count);
            throw new CancellationException();
          });
    } catch (CancellationException expected) {
      // The headers are written, and the export has closed its snapshot.
    }
  }

  private Reply withHeader(String name, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(name, value);
    return new Reply(status, Map.copyOf(more), bytes, export);
  }
}

package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.routes.Reply;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;

/** Reports the errors that Jetty itself raises in the protocol's JSON error format. */
final class JettyErrorHandler implements Request.Handler {
  static final int HEAD_BYTES = 16 * 1024;

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    String reason = String.valueOf(request.getAttribute(ErrorHandler.ERROR_MESSAGE));
    ReplyWriter.send(Reply.of(problem(response.getStatus(), reason).problem()), response, callback);
    return true;
  }

  private static ProblemException problem(int status, String reason) {
    return switch (status) {
      case HttpStatus.SERVICE_UNAVAILABLE_503 ->
          new ProblemException(
              ProblemCode.UNAVAILABLE, "The server is not running. Send the request again.");
      case HttpStatus.URI_TOO_LONG_414, HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE_431 ->
          new ProblemException(
              ProblemCode.TOO_LARGE, "A request's URL and headers may take at most 16 KiB.");
      case HttpStatus.INTERNAL_SERVER_ERROR_500 ->
          new ProblemException(
              ProblemCode.INTERNAL_ERROR, "The server failed unexpectedly. See its log.");
      default ->
          new ProblemException(
              ProblemCode.INVALID_REQUEST,
              "The request is not valid HTTP/1.1: " + SafeText.quoted(reason) + ".");
    };
  }
}

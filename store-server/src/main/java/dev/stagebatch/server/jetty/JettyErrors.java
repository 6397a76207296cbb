package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.text.Texts;
import dev.stagebatch.store.routes.Reply;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;

/** Turns the errors that Jetty raises by itself into problems. */
final class JettyErrors implements Request.Handler {
  static final int HEAD_BYTES = 16 * 1024;

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    String reason = String.valueOf(request.getAttribute(ErrorHandler.ERROR_MESSAGE));
    Replies.send(Reply.of(problem(response.getStatus(), reason).problem()), response, callback);
    return true;
  }

  private static ProblemException problem(int status, String reason) {
    return switch (status) {
      case HttpStatus.SERVICE_UNAVAILABLE_503 ->
          new ProblemException(
              Code.UNAVAILABLE, "The server is not running. Send the request again.");
      case HttpStatus.URI_TOO_LONG_414, HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE_431 ->
          new ProblemException(
              Code.TOO_LARGE, "A request's URL and headers may take at most 16 KiB.");
      case HttpStatus.INTERNAL_SERVER_ERROR_500 ->
          new ProblemException(Code.INTERNAL_ERROR, "The server failed unexpectedly. See its log.");
      default ->
          new ProblemException(
              Code.INVALID_REQUEST,
              "The request is not valid HTTP/1.1: " + Texts.quoted(reason) + ".");
    };
  }
}

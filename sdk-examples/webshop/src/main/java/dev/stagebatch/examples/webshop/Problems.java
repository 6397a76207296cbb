package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Customer.EMAIL;
import static org.springframework.http.HttpStatus.BAD_REQUEST;
import static org.springframework.http.HttpStatus.CONFLICT;
import static org.springframework.http.HttpStatus.NOT_FOUND;
import static org.springframework.http.HttpStatus.PRECONDITION_FAILED;
import static org.springframework.http.HttpStatus.SERVICE_UNAVAILABLE;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.Violation;
import java.util.stream.Collectors;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.MethodArgumentNotValidException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.method.annotation.HandlerMethodValidationException;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.util.BindErrorUtils;

/** Translates the store's exceptions and validation errors into HTTP problem responses. */
@RestControllerAdvice
@org.springframework.core.annotation.Order(-1) // precedes Spring's handler, which names no field
class Problems {
  static ResponseStatusException notFound(ResourceKey key) {
    return new ResponseStatusException(NOT_FOUND, "There is no " + key + ".");
  }

  // snippet: webshop-problems
  @ExceptionHandler
  ProblemDetail rejected(BatchRejectedException e) {
    if (e.clashesOn(EMAIL)) {
      return problem(CONFLICT, "That email is taken.");
    }
    Violation first = e.violations().get(0);
    return switch (first.kind()) {
      case VERSION_MISMATCH ->
          problem(PRECONDITION_FAILED, "That ETag is not current. Get it again.");
      case MISSING_REFERENCE -> notFound(first.related().orElseThrow()).getBody();
      case ALREADY_EXISTS, STILL_REFERENCED -> problem(CONFLICT, first.message());
    };
  }

  @ExceptionHandler
  ProblemDetail soldOut(ConditionFailedException e) {
    return problem(CONFLICT, "There is not enough of " + e.key().id() + " in stock.");
  }

  @ExceptionHandler({TransactionConflictException.class, StoreUnavailableException.class})
  ProblemDetail notApplied() {
    return problem(SERVICE_UNAVAILABLE, "Nothing was changed. Send the request again.");
  }

  /** No request of this shop does harm if it is repeated. */
  @ExceptionHandler(OutcomeUnknownException.class)
  ProblemDetail maybeApplied() {
    return problem(SERVICE_UNAVAILABLE, "It may have been done. Send the same request again.");
  }

  // end snippet

  /** Answers 400 when the Stagebatch client refuses a damaged cursor or an invalid id. */
  @ExceptionHandler
  ProblemDetail refused(IllegalArgumentException e) {
    return problem(BAD_REQUEST, String.valueOf(e.getMessage()));
  }

  @ExceptionHandler
  ProblemDetail invalid(MethodArgumentNotValidException e) {
    return problem(BAD_REQUEST, BindErrorUtils.resolveAndJoin(e.getAllErrors()));
  }

  @ExceptionHandler
  ProblemDetail invalid(HandlerMethodValidationException e) {
    return problem(
        BAD_REQUEST,
        e.getParameterValidationResults().stream()
            .map(
                result ->
                    result.getMethodParameter().getParameterName()
                        + ": "
                        + BindErrorUtils.resolveAndJoin(result.getResolvableErrors()))
            .collect(Collectors.joining("; ")));
  }

  private static ProblemDetail problem(HttpStatus status, String detail) {
    return ProblemDetail.forStatusAndDetail(status, detail);
  }
}

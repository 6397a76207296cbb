package dev.stagebatch.http;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.RequestFailure;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import okhttp3.Response;

/**
 * Reads the JSON reply to a call, and decides whether the reply is a result or a failure.
 *
 * @param success parses the body of a 2xx reply
 * @param problem returns a result for an error reply that counts as one, and otherwise empty
 * @param matchesCall rejects the result of another call, which a cache may have served
 */
record JsonReplyReader<T>(
    Function<JsonIn, T> success, Function<Problem, Optional<T>> problem, Predicate<T> matchesCall)
    implements StoreCallSpec.ReplyReader<T> {
  static <T> JsonReplyReader<T> of(Function<JsonIn, T> success) {
    return new JsonReplyReader<>(success, problem -> Optional.empty(), answer -> true);
  }

  JsonReplyReader<T> orProblem(Function<Problem, Optional<T>> answering) {
    return new JsonReplyReader<>(success, answering, matchesCall);
  }

  JsonReplyReader<T> onlyIf(Predicate<T> condition) {
    return new JsonReplyReader<>(success, problem, matchesCall.and(condition));
  }

  @Override
  public T read(Response response) throws IOException, RequestFailure {
    T answer = response.isSuccessful() ? readSuccess(response) : readProblem(response);
    if (!matchesCall.test(answer)) {
      throw new RequestFailure(
          RequestFailure.Category.GARBLED,
          "The reply is about another request. Check for a cache in front of the store.");
    }
    return answer;
  }

  private T readSuccess(Response response) throws IOException, RequestFailure {
    return BoundedJsonReplyParser.read(response, success)
        .orElseThrow(() -> ErrorReplyClassifier.foreign(response));
  }

  private T readProblem(Response response) throws IOException, RequestFailure {
    Problem stated = ErrorReplyClassifier.problem(response);
    return problem.apply(stated).orElseThrow(() -> ErrorReplyClassifier.of(stated, response));
  }
}

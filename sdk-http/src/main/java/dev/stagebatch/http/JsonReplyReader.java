package dev.stagebatch.http;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.Problem;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import okhttp3.Response;

/**
 * Which JSON replies answer a call.
 *
 * @param success reads the body of a 2xx
 * @param problem picks the problems that are an answer too
 * @param fits tells an answer to this call from one to another, which a cache may serve
 */
record JsonReplyReader<T>(
    Function<JsonIn, T> success, Function<Problem, Optional<T>> problem, Predicate<T> fits)
    implements StoreCall.ReplyReader<T> {
  static <T> JsonReplyReader<T> of(Function<JsonIn, T> success) {
    return new JsonReplyReader<>(success, problem -> Optional.empty(), answer -> true);
  }

  JsonReplyReader<T> orProblem(Function<Problem, Optional<T>> answering) {
    return new JsonReplyReader<>(success, answering, fits);
  }

  JsonReplyReader<T> onlyIf(Predicate<T> condition) {
    return new JsonReplyReader<>(success, problem, fits.and(condition));
  }

  @Override
  public T read(Response response) throws IOException, RequestFailure {
    T answer = response.isSuccessful() ? readSuccess(response) : readProblem(response);
    if (!fits.test(answer)) {
      throw new RequestFailure(
          RequestFailure.Category.GARBLED,
          "The reply is about another request. Check for a cache in front of the store.");
    }
    return answer;
  }

  private T readSuccess(Response response) throws IOException, RequestFailure {
    return BoundedJsonBody.read(response, success)
        .orElseThrow(() -> ErrorReplyClassifier.foreign(response));
  }

  private T readProblem(Response response) throws IOException, RequestFailure {
    Problem stated = ErrorReplyClassifier.problem(response);
    return problem.apply(stated).orElseThrow(() -> ErrorReplyClassifier.of(stated, response));
  }
}

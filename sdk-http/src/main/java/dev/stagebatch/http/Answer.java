package dev.stagebatch.http;

import dev.stagebatch.internal.wire.JsonIn;
import dev.stagebatch.internal.wire.Problem;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import okhttp3.Response;

/**
 * Which JSON replies answer a question.
 *
 * @param success reads the body of a 2xx
 * @param problem picks the problems that are an answer too
 * @param fits tells an answer to this question from one to another, which a cache may serve
 */
record Answer<T>(
    Function<JsonIn, T> success, Function<Problem, Optional<T>> problem, Predicate<T> fits)
    implements Question.Reader<T> {
  static <T> Answer<T> of(Function<JsonIn, T> success) {
    return new Answer<>(success, problem -> Optional.empty(), answer -> true);
  }

  Answer<T> orProblem(Function<Problem, Optional<T>> answering) {
    return new Answer<>(success, answering, fits);
  }

  Answer<T> onlyIf(Predicate<T> condition) {
    return new Answer<>(success, problem, fits.and(condition));
  }

  @Override
  public T read(Response response) throws IOException, Setback {
    T answer = response.isSuccessful() ? readSuccess(response) : readProblem(response);
    if (!fits.test(answer)) {
      throw new Setback(
          Setback.Kind.GARBLED,
          "The reply is about another request. Check for a cache in front of the store.");
    }
    return answer;
  }

  private T readSuccess(Response response) throws IOException, Setback {
    return JsonBody.read(response, success).orElseThrow(() -> Refusals.foreign(response));
  }

  private T readProblem(Response response) throws IOException, Setback {
    Problem stated = Refusals.problem(response);
    return problem.apply(stated).orElseThrow(() -> Refusals.of(stated, response));
  }
}

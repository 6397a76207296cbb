package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** The ways in which a former path or a default can decide an answer. A run must meet them all. */
public enum FallbackUse {
  QUERY_BY_FORMER_PATH,
  QUERY_BY_DEFAULT,
  BLOCK_READ_BY_FORMER_PATH,
  BLOCK_READ_BY_DEFAULT,
  PAST_READ_BY_FORMER_PATH,
  PAST_READ_BY_DEFAULT,
  REQUIRE_BY_FORMER_PATH,
  REQUIRE_BY_DEFAULT,
  CLASH_BY_FORMER_PATH,
  CLASH_BY_DEFAULT,
  INCREMENT_UNDER_FORMER_PATH,
  INCREMENT_FROM_DEFAULT,
  INCREMENT_FINDS_TWO;

  /** Returns those of the two uses without which the answer would be another. */
  public static List<FallbackUse> deciding(
      Function<UnaryOperator<FieldSpec>, Object> answerWithFieldsChanged,
      FallbackUse ofFormerPaths,
      FallbackUse ofDefaults) {
    Object answer = answerWithFieldsChanged.apply(field -> field);
    List<FallbackUse> uses = new ArrayList<>();
    if (!Objects.equals(answer, answerWithFieldsChanged.apply(FieldSpec::withoutFormerPaths))) {
      uses.add(ofFormerPaths);
    }
    if (!Objects.equals(answer, answerWithFieldsChanged.apply(FieldSpec::withoutDefault))) {
      uses.add(ofDefaults);
    }
    return uses;
  }
}

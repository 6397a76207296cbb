package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.Violation;
import dev.stagebatch.spring.internal.ExceptionTranslator;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.dao.PermissionDeniedDataAccessException;
import org.springframework.dao.TransientDataAccessResourceException;
import org.springframework.stereotype.Repository;

class TranslationTest {
  private static final Counter A = new Counter("a", 1);

  @Repository
  static class Counters {
    @Autowired MyClient client;

    public void create() {
      client.create(COUNTER, A);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRepositoryAndACommitAreTranslatedOnlyOnRequest(boolean asked) {
    Class<?> expected = asked ? DuplicateKeyException.class : BatchRejectedException.class;
    Application.alone()
        .withUserConfiguration(Counters.class)
        .withPropertyValues(asked ? "stagebatch.translate-exceptions=true" : "other=true")
        .run(
            context -> {
              Counters counters = context.getBean(Counters.class);
              counters.create();

              assertThatThrownBy(counters::create).isInstanceOf(expected);
              assertThatThrownBy(() -> context.getBean(Methods.class).required(counters::create))
                  .isInstanceOf(expected);
            });
  }

  static Stream<Arguments> kinds() {
    return Stream.of(
        Arguments.of(
            rejected(Violation.Kind.VERSION_MISMATCH), OptimisticLockingFailureException.class),
        Arguments.of(
            rejected(Violation.Kind.MISSING_REFERENCE), DataIntegrityViolationException.class),
        Arguments.of(
            rejected(Violation.Kind.ALREADY_EXISTS, Violation.Kind.VERSION_MISMATCH),
            DataIntegrityViolationException.class),
        Arguments.of(
            new ConditionFailedException("m", 0, COUNTER.key("a")),
            DataIntegrityViolationException.class),
        Arguments.of(
            new TransactionConflictException("m"), OptimisticLockingFailureException.class),
        Arguments.of(
            new StoreUnavailableException("m", null), TransientDataAccessResourceException.class),
        Arguments.of(new PermissionDeniedException("m"), PermissionDeniedDataAccessException.class),
        Arguments.of(new ValueMappingException("m", null), DataRetrievalFailureException.class),
        Arguments.of(new HistoryExpiredException("m", 1), DataRetrievalFailureException.class),
        Arguments.of(new BatchStateException("m"), InvalidDataAccessApiUsageException.class),
        Arguments.of(
            new OutcomeUnknownException("b", "m", null), DataAccessResourceFailureException.class));
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void eachKindHasItsCounterpart(StoreException ours, Class<?> springs) {
    assertThat(ExceptionTranslator.INSTANCE.translateExceptionIfPossible(ours))
        .isExactlyInstanceOf(springs)
        .cause()
        .isSameAs(ours);
  }

  @Test
  void otherExceptionsAreLeftAlone() {
    assertThat(
            ExceptionTranslator.INSTANCE.translateExceptionIfPossible(
                new IllegalArgumentException()))
        .isNull();
  }

  private static BatchRejectedException rejected(Violation.Kind... kinds) {
    return new BatchRejectedException(
        "b",
        Stream.of(kinds)
            .map(kind -> new Violation(0, kind, COUNTER.key("a"), Optional.empty(), "m"))
            .toList(),
        kinds.length);
  }
}

package dev.stagebatch.spring.internal;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.Violation;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.dao.PermissionDeniedDataAccessException;
import org.springframework.dao.TransientDataAccessResourceException;
import org.springframework.dao.support.PersistenceExceptionTranslator;

/** Wraps each {@link StoreException} in the matching Spring {@link DataAccessException}. */
public final class ExceptionTranslator implements PersistenceExceptionTranslator {
  public static final ExceptionTranslator INSTANCE = new ExceptionTranslator();

  private ExceptionTranslator() {}

  @Override
  public @Nullable DataAccessException translateExceptionIfPossible(RuntimeException e) {
    return e instanceof StoreException ? kindOf(e).apply(String.valueOf(e.getMessage()), e) : null;
  }

  private static BiFunction<String, Throwable, DataAccessException> kindOf(RuntimeException e) {
    if (e instanceof BatchRejectedException rejected) {
      return hasOnly(rejected, Violation.Kind.ALREADY_EXISTS)
          ? DuplicateKeyException::new
          : hasOnly(rejected, Violation.Kind.VERSION_MISMATCH)
              ? OptimisticLockingFailureException::new
              : DataIntegrityViolationException::new;
    } else if (e instanceof ConditionFailedException) {
      return DataIntegrityViolationException::new;
    } else if (e instanceof TransactionConflictException) {
      return OptimisticLockingFailureException::new;
    } else if (e instanceof StoreUnavailableException) {
      return TransientDataAccessResourceException::new;
    } else if (e instanceof PermissionDeniedException) {
      return PermissionDeniedDataAccessException::new;
    } else if (e instanceof ValueMappingException || e instanceof HistoryExpiredException) {
      return DataRetrievalFailureException::new;
    } else if (e instanceof BatchStateException) {
      return InvalidDataAccessApiUsageException::new;
    }
    // OutcomeUnknownException also lands here. It must not look transient, or callers would retry.
    return DataAccessResourceFailureException::new;
  }

  private static boolean hasOnly(BatchRejectedException e, Violation.Kind kind) {
    return e.violations().stream().allMatch(violation -> violation.kind() == kind);
  }
}

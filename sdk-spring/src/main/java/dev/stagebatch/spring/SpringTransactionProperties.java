package dev.stagebatch.spring;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.core.env.Environment;

/** The {@code spring.transaction.*} properties, which Boot applies only to its own managers. */
record SpringTransactionProperties(
    @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration defaultTimeout,
    boolean rollbackOnCommitFailure) {

  static SpringTransactionProperties of(Environment environment) {
    return Binder.get(environment)
        .bindOrCreate("spring.transaction", SpringTransactionProperties.class);
  }

  void applyTo(StagebatchTransactionManager manager) {
    manager.setRollbackOnCommitFailure(rollbackOnCommitFailure);
    if (defaultTimeout != null) {
      // Round up, because Spring counts whole seconds and a timeout of 0 fails every transaction.
      manager.setDefaultTimeout(Math.toIntExact(defaultTimeout.plusMillis(999).toSeconds()));
    }
  }

  /** Lets a native image bind this record, which is not a {@code @ConfigurationProperties} bean. */
  static final class BindingHints extends BindableRuntimeHintsRegistrar {
    BindingHints() {
      super(SpringTransactionProperties.class);
    }
  }
}

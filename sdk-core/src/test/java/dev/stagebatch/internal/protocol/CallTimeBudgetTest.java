package dev.stagebatch.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CallTimeBudgetTest {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final CallTimeBudget budget = new CallTimeBudget(TIMEOUT, Duration.ZERO, false);

  @Test
  void pausesAreJitteredAndGrowToAtMostASecond() {
    assertThat(pauses(1)).allMatch(pause -> pause.toMillis() < 10).hasSizeGreaterThan(10);
    assertThat(pauses(1000)).allMatch(pause -> pause.toMillis() >= 500 && pause.toMillis() < 1000);
  }

  @Test
  void retryAfterIsTheLeastPause() {
    assertThat(budget.pauseAfter(1, Duration.ofSeconds(3), true).orElseThrow())
        .isGreaterThan(Duration.ofSeconds(3));
  }

  @Test
  void whileNotAppliedIsCertainNoAttemptStartsInTheLastSecond() {
    assertThat(budget.pauseAfter(1, TIMEOUT.minusSeconds(1), true)).isEmpty();
    assertThat(budget.pauseAfter(1, TIMEOUT.minusSeconds(3), true)).isPresent();
  }

  @Test
  void theStoreMustAnswerWellBeforeAnAttemptIsGivenUp() {
    assertThat(budget.idleTimeout()).isEqualTo(Duration.ofSeconds(10));
    assertThat(budget.queueTimeoutMillis()).isEqualTo(5000);
  }

  private Set<Duration> pauses(int attempts) {
    return Stream.generate(() -> budget.pauseAfter(attempts, Duration.ZERO, false).orElseThrow())
        .limit(100)
        .collect(Collectors.toSet());
  }
}

package dev.stagebatch.server.admission;

import static dev.stagebatch.internal.common.Limits.MIB;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import dev.stagebatch.store.routes.ValidatedRequestHead;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdmissionControllerTest {
  @ParameterizedTest
  @CsvSource({"256, 2", "432, 3", "576, 4", "65536, 4"})
  void twoToFourPagesAreReadAtOnce(long heapMib, int pages) {
    AdmissionController admission = new AdmissionController(heapMib * MIB);
    Deadline now = Deadline.after(Duration.ZERO);
    for (int i = 0; i < pages; i++) {
      admission.await(new QuotaLease(), LargeReadPermitKind.PAGE, now);
    }

    assertThatThrownBy(() -> admission.await(new QuotaLease(), LargeReadPermitKind.PAGE, now))
        .isInstanceOf(ProblemException.class)
        .hasMessageContaining("pages being read");
  }

  @Test
  void waitingFollowersCrowdOutNoOneElse() {
    AdmissionController admission = new AdmissionController(256 * MIB);
    for (int i = 0; i < 256; i++) {
      admission.enter(new QuotaLease(), waiting(Route.POLL, "5000"));
    }

    admission.enter(new QuotaLease(), waiting(Route.STATUS, "5000"));
    admission.enter(new QuotaLease(), waiting(Route.POLL, "0"));
    assertThatThrownBy(() -> admission.enter(new QuotaLease(), waiting(Route.POLL, "5000")))
        .hasMessageContaining("waiting followers");
  }

  private static ValidatedRequestHead waiting(Route route, String millis) {
    return new ValidatedRequestHead(
        new Route.Match(route, "s", "a", ""), millis, Duration.ZERO, false);
  }
}

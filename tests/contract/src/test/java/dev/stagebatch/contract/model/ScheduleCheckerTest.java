package dev.stagebatch.contract.model;

import static dev.stagebatch.contract.support.Item.ITEM;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The checker can fail: each test breaks one safeguard with a test double, and it says so. */
@ParameterizedClass(name = "{0}")
@EnumSource(value = Deployment.class, names = "MEMORY")
class ScheduleCheckerTest extends Contract {
  private final Random random = new Random(1);
  private Schedule schedule;

  @BeforeEach
  void begin() {
    put(RandomBlock.parents());
    schedule = new Schedule(stored());
  }

  @Test
  void withGuardsDroppedItReportsThatCommitsAreNotSerializable() {
    run(
        tapped(
            (method, arguments) -> {
              if (method.equals("commit")) {
                schedule.run(other, RandomBlock.random(random));
                arguments[1] = new Batch(((Batch) arguments[1]).operations(), List.of());
              }
            }));

    assertThat(schedule.anomalies(stored()))
        .anyMatch(anomaly -> anomaly.startsWith("Not serializable"));
  }

  @Test
  void withReadsUncheckedItReportsTornReads() {
    run(
        tapped(
            (method, arguments) -> {
              if (arguments[0] instanceof QueryRequest scan
                  && scan.consistency().since() != null
                  && random.nextBoolean()) {
                schedule.run(other, RandomBlock.random(random));
                arguments[0] = new QueryRequest(scan.spec(), scan.limit(), ReadConsistency.NONE);
              }
            }));

    assertThat(schedule.anomalies(stored())).anyMatch(anomaly -> anomaly.startsWith("Torn read"));
  }

  @Test
  void withAStaleReplicaItReportsTheRealTimeOrder() {
    MyClient replica = connect(storeName + "-replica");
    replica.apply(batch().writeAll(ITEM, stored()).build());

    for (int i = 0; i < 40; i++) {
      RandomBlock program = RandomBlock.random(random);
      schedule.run(program.writes() ? client : replica, program);
    }

    assertThat(schedule.anomalies(stored()))
        .isNotEmpty()
        .allMatch(anomaly -> anomaly.startsWith("Out of real-time order"));
  }

  private void run(MyClient broken) {
    for (int i = 0; i < 40; i++) {
      schedule.run(broken, RandomBlock.random(random));
    }
  }
}

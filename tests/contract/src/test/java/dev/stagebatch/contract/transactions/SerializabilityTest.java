package dev.stagebatch.contract.transactions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.model.RandomBlock;
import dev.stagebatch.contract.model.Schedule;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.Threads;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class SerializabilityTest extends Contract {
  private static final long SEED = Long.getLong("stagebatch.seed", 1);

  private Schedule schedule;

  @BeforeEach
  void begin() {
    put(RandomBlock.parents());
    schedule = new Schedule(stored());
  }

  @Test
  void randomConcurrentBlocksAreStrictlySerializable() {
    // Clients of their own, so that only the store keeps the blocks apart.
    List<MyClient> clients = List.of(client, other, connect(storeName), connect(storeName));

    Threads.run(
        6,
        thread -> {
          Random random =
              new Random(
                  new Random(SEED).nextLong() + 1000L * deployment.name().hashCode() + thread);
          for (int i = 0; i < (LONG ? 400 : 15); i++) {
            schedule.run(clients.get(thread % clients.size()), RandomBlock.random(random));
          }
        });

    assertThat(schedule.anomalies(stored())).isEmpty();
    assertThat(schedule.discardedAttempts())
        .as("conflicts, without which this proves little")
        .isPositive();
  }
}

package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import okhttp3.Call;
import okhttp3.EventListener;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class ReadCostTest extends Contract {
  private final AtomicLong sent = new AtomicLong();

  @Test
  void tenTimesTheFindsSendTenTimesTheBytesWhileOtherResourcesKeepChanging() {
    inTheShortRunOnlyOn(Deployment.SQLITE);
    put(Stream.of(numbered(2000)).filter(each -> each.n() % 2 == 0).toArray(Item[]::new));
    MyClient counted =
        open(
            provider()
                .httpClient(
                    new OkHttpClient.Builder()
                        .eventListener(
                            new EventListener() {
                              @Override
                              public void requestBodyEnd(Call call, long bytes) {
                                sent.addAndGet(bytes);
                              }
                            })
                        .build()));

    double ratio = (double) bytesSent(counted, 2000) / bytesSent(counted, 200);

    assertThat(ratio).isBetween(6.0, 12.0);
  }

  /** Half of the finds are of absent ids, which unrelated deletes must not make costly. */
  private long bytesSent(MyClient counted, int finds) {
    sent.set(0);
    counted.runInTransaction(
        tx -> {
          for (Item each : numbered(finds)) {
            assertThat(tx.find(ITEM, each.id()).isPresent()).isEqualTo(each.n() % 2 == 0);
            if (each.n() % 20 == 0) {
              other.apply(
                  batch(item("churn" + each.n(), 0))
                      .delete(ITEM, "churn" + (each.n() - 20))
                      .build());
            }
          }
          tx.write(ITEM, item("result", finds));
        });
    return sent.get();
  }
}

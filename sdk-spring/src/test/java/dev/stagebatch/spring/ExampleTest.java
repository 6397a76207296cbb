package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import java.util.NoSuchElementException;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.transaction.annotation.Transactional;

class ExampleTest {
  static class Stock {
    @Autowired MyClient client;

    // snippet: spring-transactional
    @Transactional
    public void move(String from, String to, int amount) {
      Counter source = client.find(COUNTER, from).orElseThrow();
      client.write(COUNTER, new Counter(from, source.value() - amount));
      Counter target = client.find(COUNTER, to).orElseThrow();
      client.write(COUNTER, new Counter(to, target.value() + amount));
    }
    // end snippet
  }

  @Test
  void aMoveIsWholeOrAbsent() {
    Application.alone()
        .withBean(Stock.class)
        .run(
            context -> {
              MyClient client = context.getBean(MyClient.class);
              Stock stock = context.getBean(Stock.class);
              client.write(COUNTER, new Counter("a", 10));
              client.write(COUNTER, new Counter("b", 0));

              stock.move("a", "b", 3);
              assertThatThrownBy(() -> stock.move("a", "missing", 3))
                  .isInstanceOf(NoSuchElementException.class);

              assertThat(client.query(Query.of(COUNTER)).map(Counter::value)).containsExactly(7, 3);
            });
  }
}

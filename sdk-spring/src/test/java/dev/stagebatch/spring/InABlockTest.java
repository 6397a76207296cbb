package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.transaction.support.TransactionSynchronization.STATUS_COMMITTED;
import static org.springframework.transaction.support.TransactionSynchronization.STATUS_ROLLED_BACK;
import static org.springframework.transaction.support.TransactionSynchronization.STATUS_UNKNOWN;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.Field;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.Transaction;
import dev.stagebatch.http.MyClientProvider;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Transactional methods, and bare calls on the bean, inside a block of that bean. */
class InABlockTest extends InApplication {
  private static final Field<Integer> VALUE = Field.of("value", Integer.class);

  private final List<Integer> statuses = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(strings = {"required", "mandatory", "supports", "nested"})
  void aMethodJoinsTheBlockAndLandsOnce(String propagation) {
    other.write(COUNTER, new Counter("sum", 0));
    List<Integer> heard = new ArrayList<>();

    twice(
        tx -> {
          method(propagation)
              .accept(
                  () -> {
                    client.increment(COUNTER, "sum", VALUE, 1);
                    watchCompletion(statuses);
                    events.publishEvent(new Methods.OnCommit(() -> heard.add(value("sum"))));
                  });
          assertThat(tx.find(COUNTER, "sum")).contains(new Counter("sum", 1));
          assertThat(value("sum")).isZero();
        });

    assertThat(value("sum")).isEqualTo(1);
    assertThat(heard).containsExactly(1);
    assertThat(statuses).containsExactly(STATUS_ROLLED_BACK, STATUS_COMMITTED);
    assertThat(TransactionSynchronizationManager.isSynchronizationActive()).isFalse();
    assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
  }

  @Test
  void whatAMethodReadsGuardsTheBlock() {
    AtomicInteger runs = new AtomicInteger();

    client.runInTransaction(
        tx -> {
          methods.readOnly(() -> client.find(COUNTER, "read"));
          if (runs.incrementAndGet() == 1) {
            other.write(COUNTER, new Counter("read", 1));
          }
          tx.write(COUNTER, new Counter("a", 1));
        });

    assertThat(runs).hasValue(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"required", "mandatory", "supports", "nested"})
  void aFailedMethodLosesOnlyItsOwnWrites(String propagation) {
    client.runInTransaction(
        tx -> {
          methods.required(() -> write("a"));
          failing(
              method(propagation),
              () -> {
                write("lost");
                watchCompletion(statuses);
              });
          methods.required(
              () -> {
                failing(methods::nested, () -> write("lost too"));
                write("b");
              });
        });

    assertThat(stored()).containsExactly("a", "b");
    assertThat(statuses).containsExactly(STATUS_ROLLED_BACK);
  }

  @Test
  void aMethodThatSwallowsAnInnerFailureIsRolledBackAndSaysSo() {
    Runnable outer =
        () -> {
          write("outer");
          failing(methods::required, () -> write("inner"));
        };

    client.runInTransaction(
        tx ->
            assertThatThrownBy(() -> methods.required(outer))
                .isInstanceOf(UnexpectedRollbackException.class));

    assertThat(stored()).isEmpty();
  }

  @Test
  void aSavepointOfTheBlockTakesBackAMethodAndItsEvents() {
    client.runInTransaction(
        tx -> {
          failing(
              body -> tx.runInTransaction(savepoint -> body.run()),
              () ->
                  methods.required(
                      () -> {
                        write("lost");
                        watchCompletion(statuses);
                      }));
          tx.write(COUNTER, new Counter("a", 1));
        });

    assertThat(stored()).containsExactly("a");
    assertThat(statuses).containsExactly(STATUS_ROLLED_BACK);
  }

  @ParameterizedTest
  @ValueSource(strings = {"required", "nested"})
  void callbacksBeforeTheCommitJoinAndMayFailTheMethod(String propagation) {
    List<String> phases = new ArrayList<>();

    client.runInTransaction(
        tx -> {
          method(propagation).accept(() -> beforeCommit(() -> write("a"), phases));
          Runnable failsLate =
              () -> {
                write("lost");
                beforeCommit(
                    () -> {
                      throw new ArithmeticException();
                    },
                    phases);
              };
          assertThatThrownBy(() -> method(propagation).accept(failsLate))
              .isInstanceOf(ArithmeticException.class);
          failing(method(propagation), () -> beforeCommit(() -> write("never"), phases));
          assertThat(stored()).isEmpty();
        });

    assertThat(stored()).containsExactly("a");
    assertThat(phases).containsExactly("completing", "completing", "completing", "committed");
  }

  @Test
  void aMethodKeepsItsOwnAttributes() {
    client.runInTransaction(
        tx -> {
          assertThatThrownBy(() -> methods.readOnly(() -> write("lost")))
              .isInstanceOf(InvalidDataAccessApiUsageException.class);
          methods.required(() -> write("a"));
        });

    assertThat(stored()).containsExactly("a");
  }

  @Test
  void requiresNewAndNotSupportedStayIndependentWithoutAWarning() {
    Runnable block =
        () -> {
          methods.requiresNew(() -> methods.required(() -> write("a")));
          methods.notSupported(() -> write("b"));
          methods.required(
              () -> {
                methods.requiresNew(() -> write("c"));
                write("lost");
              });
        };

    assertThat(warningsOf(() -> failing(body -> client.runInTransaction(tx -> body.run()), block)))
        .isEmpty();
    assertThat(stored()).containsExactly("a", "b", "c");
  }

  @Test
  void aBareWriteIsIndependentAndWarnedOfOnceForEachCallSite() {
    Runnable block =
        () -> {
          methods.required(() -> write("lost"));
          for (int i = 0; i < 3; i++) {
            client.write(COUNTER, new Counter("a", i));
            client.runInTransaction(inner -> inner.write(COUNTER, new Counter("b", 1)));
            client.find(COUNTER, "a");
            other.write(COUNTER, new Counter("c", i));
          }
        };

    assertThat(warningsOf(() -> failing(body -> client.runInTransaction(tx -> body.run()), block)))
        .hasSize(2)
        .doesNotHaveDuplicates()
        .allMatch(
            warning -> warning.contains("(InABlockTest.java:") && warning.contains("independent"));
    assertThat(stored()).containsExactly("a", "b", "c");
  }

  @Test
  void theWarningOfAPollInABlockNamesItsCaller() {
    Follower follower = client.history().follower("warned");
    follower.startAfter(client.history().version());
    other.write(COUNTER, new Counter("cause", 1));

    assertThat(
            warningsOf(
                () ->
                    client.runInTransaction(
                        tx -> follower.poll(Duration.ZERO, (commit, its) -> {}))))
        .singleElement()
        .asString()
        .contains("(InABlockTest.java:");
  }

  @Test
  void aListenersWritesAfterTheBlockAreStoredWithoutAWarning() {
    Runnable block =
        () ->
            twice(
                tx ->
                    methods.required(
                        () -> {
                          events.publishEvent(new Methods.OnCommit(() -> write("committed")));
                          events.publishEvent(new Methods.OnRollback(() -> write("rolled back")));
                        }));

    assertThat(warningsOf(block)).isEmpty();
    assertThat(stored()).contains("committed", "rolled back");
  }

  @Test
  void aMethodJoinsAFollowersHandlerEvenInsideAnotherTransaction() {
    Follower follower = client.history().follower("spring");
    follower.startAfter(client.history().version());
    other.write(COUNTER, new Counter("cause", 1));
    CommitHandler<RuntimeException> handler =
        (commit, tx) ->
            methods.required(
                () -> {
                  write("effect");
                  events.publishEvent(new Methods.OnCommit(() -> write("heard")));
                });

    failing(
        methods::required,
        () -> {
          assertThat(follower.poll(Duration.ZERO, handler)).isEqualTo(1);
          write("lost");
        });

    assertThat(stored()).containsExactly("cause", "effect", "heard");
    List<ResourceKey> ofOthers = new ArrayList<>();
    follower.poll(Duration.ZERO, (commit, tx) -> commit.keys().forEach(ofOthers::add));
    assertThat(ofOthers).containsExactly(COUNTER.key("heard"));
  }

  @Test
  void callbacksHearOfAnUnknownOutcome() {
    Application.alone()
        .withBean(MyClientProvider.class, LostReply::provider)
        .run(
            context -> {
              MyClient unlucky = context.getBean(MyClient.class);
              Runnable method =
                  () -> {
                    unlucky.write(COUNTER, new Counter("a", 1));
                    watchCompletion(statuses);
                  };

              assertThatThrownBy(
                      () ->
                          unlucky.runInTransaction(
                              tx -> context.getBean(Methods.class).required(method)))
                  .isInstanceOf(OutcomeUnknownException.class);
            });

    assertThat(statuses).containsExactly(STATUS_UNKNOWN);
  }

  @Test
  void insideAJdbcTransactionEachKeepsItsOwnCallbacks(@TempDir Path directory) {
    List<Integer> ofJdbc = new ArrayList<>();

    Application.besideJdbc(directory.resolve("app.db"))
        .run(
            context -> {
              Methods beans = context.getBean(Methods.class);
              failing(
                  beans::required,
                  () -> {
                    watchCompletion(ofJdbc);
                    context
                        .getBean(MyClient.class)
                        .runInTransaction(tx -> beans.byName(() -> watchCompletion(statuses)));
                    assertThat(statuses).containsExactly(STATUS_COMMITTED);
                    assertThat(ofJdbc).isEmpty();
                  });
            });

    assertThat(ofJdbc).containsExactly(STATUS_ROLLED_BACK);
  }

  @Test
  void eachMethodHasItsOwnResourcesForCallbacksThatRegisterOnce() {
    List<String> sent = new ArrayList<>();

    client.runInTransaction(
        tx -> {
          failing(methods::required, () -> sendAfterCommit("lost", sent));
          methods.required(
              () -> {
                sendAfterCommit("a", sent);
                sendAfterCommit("b", sent);
              });
          methods.required(() -> sendAfterCommit("c", sent));
          failing(methods::required, () -> sendAfterCommit("lost too", sent));
        });

    assertThat(sent).containsExactly("a", "b", "c");
    assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
  }

  @Test
  void theBlocksOtherThreadsMayWriteDuringAMethodAndLoseNothingToItsFailure() {
    client.runInTransaction(
        tx -> {
          methods.required(
              () -> {
                writeOnAnotherThread(tx, "a");
                write("b");
              });
          failing(methods::readOnly, () -> writeOnAnotherThread(tx, "c"));
        });

    assertThat(stored()).containsExactly("a", "b", "c");
  }

  @Test
  void aFailedMethodWhoseWritesAreAmongThoseOfOtherThreadsFailsTheBlock() {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx ->
                        failing(
                            methods::required,
                            () -> {
                              write("a");
                              writeOnAnotherThread(tx, "b");
                            })))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("other threads");

    assertThat(stored()).isEmpty();
  }

  @Test
  void aMethodsOwnThreadsAreRolledBackWithIt() {
    client.runInTransaction(
        tx ->
            failing(
                methods::required,
                () -> client.runInTransaction(inner -> writeOnAnotherThread(inner, "lost"))));

    assertThat(stored()).isEmpty();
  }

  @Test
  void aMethodMayReadButNotWriteWhileAnotherThreadIsInANestedBlock() {
    client.runInTransaction(
        tx -> {
          CompletableFuture<Boolean> inside = new CompletableFuture<>();
          CompletableFuture<Boolean> done = new CompletableFuture<>();
          CompletableFuture<Void> nested =
              CompletableFuture.runAsync(
                  () ->
                      tx.runInTransaction(
                          inner -> {
                            inside.complete(true);
                            done.join();
                          }));
          inside.join();
          try {
            methods.readOnly(() -> client.find(COUNTER, "a"));
            assertThatThrownBy(
                    () ->
                        methods.required(
                            () -> {
                              watchCompletion(statuses);
                              write("lost");
                            }))
                .hasMessageContaining("Another thread");
          } finally {
            done.complete(true);
            nested.join();
          }
        });

    assertThat(TransactionSynchronizationManager.isSynchronizationActive()).isFalse();
    assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
  }

  @Test
  void aFailureInTheLastCallbackRollsTheMethodBack() {
    TransactionSynchronization late =
        new TransactionSynchronization() {
          @Override
          public void beforeCompletion() {
            failing(methods::required, () -> write("inner"));
          }
        };

    client.runInTransaction(
        tx ->
            assertThatThrownBy(
                    () ->
                        methods.required(
                            () -> {
                              write("outer");
                              TransactionSynchronizationManager.registerSynchronization(late);
                            }))
                .isInstanceOf(UnexpectedRollbackException.class));

    assertThat(stored()).isEmpty();
  }

  @Test
  void anAttemptThatIsThrownAwayIsAnnouncedOnlyOnceTheBlockHasEnded() {
    twice(
        tx -> {
          assertThat(statuses).isEmpty();
          methods.required(() -> watchCompletion(statuses));
        });

    assertThat(statuses).hasSize(2);
  }

  private static void writeOnAnotherThread(Transaction tx, String id) {
    CompletableFuture.runAsync(() -> tx.write(COUNTER, new Counter(id, 1))).join();
  }

  /** Spring's idiom for work that is collected over a transaction. */
  private static void sendAfterCommit(String message, List<String> sent) {
    if (!TransactionSynchronizationManager.hasResource("outbox")) {
      TransactionSynchronizationManager.bindResource("outbox", new StringJoiner(" "));
      TransactionSynchronizationManager.registerSynchronization(
          new TransactionSynchronization() {
            @Override
            public void afterCompletion(int status) {
              Object outbox = TransactionSynchronizationManager.unbindResource("outbox");
              if (status == STATUS_COMMITTED) {
                sent.addAll(List.of(outbox.toString().split(" ")));
              }
            }
          });
    }
    ((StringJoiner) TransactionSynchronizationManager.getResource("outbox")).add(message);
  }

  /** Runs a block whose first attempt conflicts. */
  private void twice(Consumer<Transaction> block) {
    client.runInTransaction(
        tx -> {
          boolean isFirst = tx.find(COUNTER, "contended").isEmpty();
          tx.write(COUNTER, new Counter("contended", 2));
          block.accept(tx);
          if (isFirst) {
            other.write(COUNTER, new Counter("contended", 1));
          }
        });
  }

  private Consumer<Runnable> method(String propagation) {
    return switch (propagation) {
      case "mandatory" -> methods::mandatory;
      case "supports" -> methods::supports;
      case "nested" -> methods::nested;
      default -> methods::required;
    };
  }

  private int value(String id) {
    return other.find(COUNTER, id).orElseThrow().value();
  }

  private static void beforeCommit(Runnable action, List<String> phases) {
    TransactionSynchronizationManager.registerSynchronization(
        new TransactionSynchronization() {
          @Override
          public void beforeCommit(boolean readOnly) {
            action.run();
          }

          @Override
          public void beforeCompletion() {
            phases.add("completing");
          }

          @Override
          public void afterCommit() {
            phases.add("committed");
          }
        });
  }

  private static List<String> warningsOf(Runnable work) {
    ch.qos.logback.classic.Logger logger =
        (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("dev.stagebatch.internal");
    ListAppender<ILoggingEvent> events = new ListAppender<>();
    events.start();
    logger.addAppender(events);
    try {
      work.run();
    } finally {
      logger.detachAppender(events);
    }
    return events.list.stream().map(ILoggingEvent::getFormattedMessage).toList();
  }
}

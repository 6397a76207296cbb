package dev.stagebatch.spring;

import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.event.TransactionPhase;
import org.springframework.transaction.event.TransactionalEventListener;

/** One annotated method of each kind, which runs what a test gives it. */
class Methods {
  record OnCommit(Runnable action) {}

  record OnRollback(Runnable action) {}

  @Transactional
  public void required(Runnable body) {
    body.run();
  }

  @Transactional("stagebatchTransactionManager")
  public void byName(Runnable body) {
    body.run();
  }

  @Transactional(propagation = Propagation.REQUIRES_NEW)
  public void requiresNew(Runnable body) {
    body.run();
  }

  @Transactional(propagation = Propagation.NESTED)
  public void nested(Runnable body) {
    body.run();
  }

  @Transactional(propagation = Propagation.NOT_SUPPORTED)
  public void notSupported(Runnable body) {
    body.run();
  }

  @Transactional(propagation = Propagation.MANDATORY)
  public void mandatory(Runnable body) {
    body.run();
  }

  @Transactional(propagation = Propagation.SUPPORTS)
  public void supports(Runnable body) {
    body.run();
  }

  @Transactional(readOnly = true)
  public void readOnly(Runnable body) {
    body.run();
  }

  @Transactional(timeout = 1)
  public void withinASecond(Runnable body) {
    body.run();
  }

  @TransactionalEventListener
  public void on(OnCommit event) {
    event.action().run();
  }

  @TransactionalEventListener(phase = TransactionPhase.AFTER_ROLLBACK)
  public void on(OnRollback event) {
    event.action().run();
  }
}

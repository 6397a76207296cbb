package com.example.mixed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.spring.data.EnableStagebatchRepositories;
import dev.stagebatch.spring.data.StagebatchRepository;
import dev.stagebatch.testkit.AutoConfigureMockStore;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

@SpringBootTest(
    classes = BesideJpaTest.Application.class,
    webEnvironment = SpringBootTest.WebEnvironment.NONE)
@AutoConfigureMockStore
class BesideJpaTest {
  @Entity(name = "Invoice")
  public static class Invoice {
    @Id public long id;
  }

  record Receipt(String id) {}

  interface Invoices extends JpaRepository<Invoice, Long> {}

  interface Receipts extends StagebatchRepository<Receipt, String> {
    @Transactional
    default void saveAndFail(Receipt receipt) {
      save(receipt);
      throw new ArithmeticException();
    }
  }

  /** Both modules search this one package. */
  @SpringBootConfiguration
  @EnableAutoConfiguration
  @EnableJpaRepositories(considerNestedRepositories = true)
  @EnableStagebatchRepositories(considerNestedRepositories = true)
  static class Application {}

  @Autowired Invoices invoices;
  @Autowired Receipts receipts;
  @Autowired PlatformTransactionManager jpa;

  @Autowired
  @Qualifier("stagebatchTransactionManager")
  PlatformTransactionManager stagebatch;

  @Test
  void eachRepositoryJoinsOnlyItsOwnManagersTransaction() {
    saveBothAndRollBack(jpa, "kept");
    assertThat(invoices.count()).isZero();

    saveBothAndRollBack(stagebatch, "taken back");
    assertThat(invoices.count()).isOne();
    assertThat(receipts.findAll()).containsExactly(new Receipt("kept"));
  }

  @Test
  void transactionalOnTheRepositoryUsesTheStoresManager() {
    assertThatThrownBy(() -> receipts.saveAndFail(new Receipt("r")))
        .isInstanceOf(ArithmeticException.class);

    assertThat(receipts.count()).isZero();
  }

  private void saveBothAndRollBack(PlatformTransactionManager manager, String receipt) {
    new TransactionTemplate(manager)
        .executeWithoutResult(
            status -> {
              invoices.save(new Invoice());
              receipts.save(new Receipt(receipt));
              status.setRollbackOnly();
            });
  }
}

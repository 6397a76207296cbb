package dev.stagebatch.spring.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Versioned;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.annotation.Id;
import org.springframework.data.annotation.Version;
import org.springframework.data.domain.Persistable;

/** Ids, versions, and the atomicity of the inherited methods. */
class SaveTest extends RepositoryFixture {
  record User(Long id, String email) {}

  record Account(@Id String number, @Version Long version, long cents) {}

  record Token(UUID id) {}

  record Product(String sku, String name) {}

  abstract static class Base<I> {
    @Id public I key;
    @Version public long version;
  }

  static class Ticket extends Base<Integer> {
    public String title = "";
  }

  interface Users extends StagebatchRepository<User, Long> {}

  interface Accounts extends StagebatchRepository<Account, String> {}

  interface Tokens extends StagebatchRepository<Token, UUID> {}

  interface Products extends StagebatchRepository<Product, String> {}

  interface Tickets extends StagebatchRepository<Ticket, Integer> {}

  interface Notes extends StagebatchRepository<Note, Long> {
    List<Note> findByIsDoneTrue();
  }

  static final ResourceType<User> USER =
      ResourceType.of("user", User.class, user -> user.id().toString())
          .unique(Field.of("email", String.class));

  @Test
  void eachKindOfIdIsGenerated() {
    Users users = repository(Users.class);
    Ticket ticket = new Ticket();

    assertThat(users.saveAll(List.of(new User(null, "a"), new User(7L, "b"), new User(null, "c"))))
        .extracting(User::id)
        .containsExactly(1L, 7L, 2L);
    assertThat(storedJson("user", 2)).isEqualTo("{\"id\":2,\"email\":\"c\"}");
    assertThat(repository(Tokens.class).save(new Token(null)).id().version()).isEqualTo(7);
    assertThat(
            UUID.fromString(repository(Accounts.class).save(new Account(null, null, 1)).number())
                .version())
        .isEqualTo(7);
    assertThat(repository(Tickets.class).save(ticket)).isSameAs(ticket);
    assertThat(ticket.key).isOne();
  }

  @Test
  void aKotlinDataClassIsCopiedWithAllItsProperties() {
    Notes notes = repository(Notes.class);
    Note draft = new Note(0, 0, true);
    draft.setRemark("kept");

    Note saved = notes.save(draft);

    assertThat(draft).isEqualTo(new Note(0, 0, true));
    assertThat(saved).isEqualTo(new Note(1, 1, true));
    assertThat(notes.findByIsDoneTrue())
        .containsExactly(saved)
        .extracting(Note::getRemark)
        .containsExactly("kept");
  }

  @Test
  void aGeneratedIdNeverOverwritesNotEvenOnASecondTry() {
    Tickets tickets = repository(Tickets.class);
    Ticket imported = new Ticket();
    imported.key = 1;
    imported.title = "imported";
    tickets.save(imported);
    Ticket fresh = new Ticket();

    assertThatThrownBy(() -> tickets.save(fresh))
        .isInstanceOf(DuplicateKeyException.class)
        .hasMessageContaining("{\"op\":\"sequence\",\"id\":\"ticket\"");
    assertThat(tickets.save(fresh).key).isEqualTo(2);
    assertThat(tickets.findAll()).extracting(each -> each.title).containsExactly("imported", "");
  }

  @Test
  void aGeneratedIdThatIsTakenBeforeTheCommitFailsIt() {
    Users users = repository(Users.class);

    assertThatThrownBy(
            () ->
                transaction.executeWithoutResult(
                    status -> {
                      users.save(new User(null, "late"));
                      store.client().write(USER, new User(1L, "first"));
                    }))
        .isInstanceOf(DataAccessException.class);
    assertThat(users.findAll()).containsExactly(new User(1L, "first"));
  }

  @Test
  void theBeansFunctionGivesTheIdOfAClassWithoutAnIdProperty() {
    Products products =
        repository(Products.class, ResourceType.of("goods", Product.class, Product::sku));
    Product tea = products.save(new Product("t-1", "Tea"));

    assertThat(products.findById("t-1")).contains(tea);
    products.delete(tea);
    assertThat(products.existsById("t-1")).isFalse();
  }

  @Test
  void aBeanWhoseIdIsNotTheIdPropertyIsRefused() {
    Users users = repository(Users.class, ResourceType.of("user", User.class, User::email));

    assertThatThrownBy(() -> users.save(new User(1L, "a")))
        .hasMessageContaining("gives another id");
    assertThat(store.batches()).isEmpty();
  }

  @Test
  void aStoredValueWithoutItsIdIsNotTakenForANewEntity() {
    client.write(ResourceType.of("user", User.class, user -> "1"), new User(null, "a"));

    assertThatThrownBy(repository(Users.class)::findAll)
        .isInstanceOf(DataRetrievalFailureException.class)
        .hasMessageContaining("was read with no id");
  }

  @Test
  void theVersionIsTheResourcesAndIsNotStored() {
    Accounts accounts = repository(Accounts.class);
    ResourceType<Account> type = ResourceType.of("account", Account.class, Account::number);
    accounts.save(new Account("other", null, 0));

    Account saved = accounts.save(new Account("a", null, 5));

    assertThat(client.findVersioned(type, "a"))
        .contains(new Versioned<>(new Account("a", null, 5), saved.version()));
    assertThat(store.batches().get(1).operations().get(0).json())
        .contains("{\"number\":\"a\",\"cents\":5}");
    assertThat(accounts.findById("a")).contains(saved);
    assertThat(accounts.findAll()).contains(saved);
    assertThat(
            requestsOf(
                () ->
                    assertThat(accounts.findAllById(List.of("a", "other", "x")))
                        .hasSize(2)
                        .startsWith(saved)))
        .isOne();
    assertThat(accounts.save(saved)).as("a save that changes nothing").isEqualTo(saved);
    assertThat(accounts.save(new Account("a", saved.version(), 6)).version())
        .isGreaterThan(saved.version());
  }

  @ParameterizedTest
  @ValueSource(strings = {"alone", "transaction", "block"})
  void aStaleVersionIsAnOptimisticLockingFailure(String where) {
    Accounts accounts = repository(Accounts.class);
    Account stale = accounts.save(new Account("a", null, 5));
    Account current = accounts.save(new Account("a", stale.version(), 6));
    Account deleted = accounts.save(new Account("gone", null, 1));
    accounts.delete(deleted);

    for (Runnable call :
        List.<Runnable>of(
            () -> accounts.save(stale),
            () -> accounts.save(deleted),
            () -> accounts.saveAll(List.of(new Account("b", null, 1), stale)),
            () -> accounts.delete(stale),
            () -> accounts.delete(new Account("a", null, 6)))) {
      assertThatThrownBy(
              () -> {
                switch (where) {
                  case "transaction" -> transaction.executeWithoutResult(status -> call.run());
                  case "block" -> client.runInTransaction(tx -> call.run());
                  default -> call.run();
                }
              })
          .isInstanceOf(OptimisticLockingFailureException.class);
    }
    assertThatThrownBy(() -> accounts.save(new Account("a", null, 7)))
        .isInstanceOf(DuplicateKeyException.class);
    assertThat(accounts.findAll()).containsExactly(current);
  }

  @Test
  void inATransactionSaveReturnsTheVersionFromBeforeItAndCanBeRepeated() {
    Accounts accounts = repository(Accounts.class);
    Account old = accounts.save(new Account("old", null, 1));

    transaction.executeWithoutResult(
        status -> {
          Account changed = accounts.save(new Account("old", old.version(), 2));
          Account created = accounts.save(new Account("new", null, 1));
          assertThat(changed.version()).isEqualTo(old.version());
          assertThat(created.version()).isZero();
          accounts.save(new Account("old", changed.version(), 3));
          accounts.save(new Account("new", created.version(), 4));
        });

    assertThat(accounts.findAll()).extracting(Account::cents).containsExactly(4L, 3L);
  }

  @Test
  void aVersionThatGoesStaleAfterTheSaveFailsTheCommit() {
    Accounts accounts = repository(Accounts.class);
    Account account = accounts.save(new Account("a", null, 1));

    assertThatThrownBy(
            () ->
                transaction.executeWithoutResult(
                    status -> {
                      accounts.save(new Account("a", account.version(), 2));
                      CompletableFuture.runAsync(
                              () -> accounts.save(new Account("a", account.version(), 3)))
                          .join();
                    }))
        .isInstanceOf(OptimisticLockingFailureException.class);
    assertThat(accounts.findAll()).extracting(Account::cents).containsExactly(3L);
  }

  @Test
  void saveAllAndDeleteAllAreAtomic() {
    Users users = repository(Users.class, USER);
    assertThatThrownBy(() -> users.saveAll(List.of(new User(1L, "a"), new User(2L, "a"))))
        .isInstanceOf(DuplicateKeyException.class);
    assertThat(users.count()).isZero();

    List<User> both = users.saveAll(List.of(new User(1L, "a"), new User(2L, "b")));
    client.write(
        ResourceType.of("product", Product.class, Product::sku).references(USER, Product::name),
        new Product("p", "2"));
    for (Runnable delete :
        List.<Runnable>of(
            users::deleteAll,
            () -> users.deleteAll(both),
            () -> users.deleteAllById(List.of(1L, 2L)))) {
      assertThatThrownBy(delete::run).isInstanceOf(DataIntegrityViolationException.class);
    }
    assertThat(users.findAllById(List.of(2L, 1L))).containsExactly(both.get(1), both.get(0));
    assertThatThrownBy(() -> users.saveAll(Arrays.asList(new User(3L, "c"), null)))
        .isInstanceOf(IllegalArgumentException.class);
    assertThat(users.count()).isEqualTo(2);
  }

  @Test
  void sixteenThreadsSaveEachEntityOnceInBlocksThatRunAgain() throws Exception {
    Users users = repository(Users.class, USER);
    Tickets tickets = repository(Tickets.class);
    Accounts accounts = repository(Accounts.class);
    ResourceType<Product> disturbed = ResourceType.of("product", Product.class, Product::sku);
    AtomicInteger runs = new AtomicInteger();
    List<Callable<Long>> signUps = new ArrayList<>();
    for (int i = 0; i < 160; i++) {
      String name = "user-" + i;
      Ticket ticket = new Ticket();
      ticket.title = name;
      signUps.add(
          () ->
              client.executeInTransaction(
                  tx -> {
                    runs.incrementAndGet();
                    if (tx.find(disturbed, name).isEmpty()) {
                      store.client().write(disturbed, new Product(name, "forces a second run"));
                    }
                    tickets.save(ticket);
                    accounts.save(new Account(null, null, 1));
                    return users.save(new User(null, name)).id();
                  }));
    }

    ExecutorService threads = Executors.newFixedThreadPool(16);
    List<Future<Long>> ids = threads.invokeAll(signUps);
    threads.shutdown();

    for (int i = 0; i < 160; i++) {
      assertThat(users.findById(ids.get(i).get())).map(User::email).contains("user-" + i);
    }
    assertThat(runs.get()).isGreaterThanOrEqualTo(320);
    assertThat(users.count()).isEqualTo(160);
    assertThat(accounts.count()).isEqualTo(160);
    assertThat(tickets.findAll())
        .extracting(each -> each.title)
        .hasSize(160)
        .doesNotHaveDuplicates();
  }

  static class Wallet {
    public String id = "w";
    public String owner;

    @Version
    @SuppressWarnings("UnusedVariable") // Only the repository uses it.
    private Long version;
  }

  interface Wallets extends StagebatchRepository<Wallet, String> {}

  @Test
  void aNewEntityWithATakenIdIsRefusedHoweverOftenItIsTried() {
    Wallets wallets = repository(Wallets.class);
    Wallet first = wallets.save(new Wallet());
    first.owner = "first";
    wallets.save(first);
    Wallet second = new Wallet();

    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> transaction.executeWithoutResult(status -> wallets.save(second)))
          .isInstanceOf(DuplicateKeyException.class);
    }
    assertThat(storedJson("wallet", "w")).isEqualTo("{\"id\":\"w\",\"owner\":\"first\"}");
  }

  record Receipt(String id, String text) implements Persistable<String> {
    @Override
    public String getId() {
      return id;
    }

    @Override
    @com.fasterxml.jackson.annotation.JsonIgnore
    public boolean isNew() {
      return true;
    }
  }

  interface Receipts extends StagebatchRepository<Receipt, String> {}

  @Test
  void anEntityThatSaysItIsNewNeverOverwrites() {
    Receipts receipts = repository(Receipts.class);
    Receipt first = receipts.save(new Receipt("r", "first"));

    assertThatThrownBy(() -> receipts.save(new Receipt("r", "second")))
        .isInstanceOf(DuplicateKeyException.class);
    assertThat(receipts.findAll()).containsExactly(first);
  }
}

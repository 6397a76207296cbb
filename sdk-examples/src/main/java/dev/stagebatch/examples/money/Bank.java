package dev.stagebatch.examples.money;

import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import dev.stagebatch.Transaction;
import java.util.Optional;

/** Transfers money between accounts. Repeating a request does not move the money twice. */
public final class Bank {
  public record Account(String id, long cents) {}

  /** A request to move money. The stored request is also the receipt for the transfer. */
  public record Transfer(String requestId, String from, String to, long cents) {
    public Transfer {
      if (cents <= 0) {
        throw new IllegalArgumentException("A transfer must be positive, not " + cents + " cents.");
      }
    }
  }

  public static final class InsufficientFundsException extends Exception {
    private static final long serialVersionUID = 1;

    InsufficientFundsException(Account account) {
      super("Account " + account.id() + " holds only " + account.cents() + " cents.");
    }
  }

  public static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id);
  public static final ResourceType<Transfer> RECEIPT =
      ResourceType.of("receipt", Transfer.class, Transfer::requestId);

  private final Resources store;

  public Bank(Resources store) {
    this.store = store;
  }

  // snippet: transfer
  /** Moves the money once, however often it is called with this request. */
  public void transfer(Transfer request) throws InsufficientFundsException {
    store.runInTransaction(
        tx -> {
          Optional<Transfer> receipt = tx.find(RECEIPT, request.requestId());
          if (receipt.isEmpty()) {
            add(tx, request.from(), -request.cents());
            add(tx, request.to(), request.cents());
            tx.create(RECEIPT, request);
          } else if (!receipt.get().equals(request)) {
            throw new IllegalArgumentException("That request id was used for " + receipt.get());
          }
        });
  }

  private static void add(Transaction tx, String id, long cents) throws InsufficientFundsException {
    Account account = tx.find(ACCOUNT, id).orElseThrow();
    long balance = Math.addExact(account.cents(), cents);
    if (balance < 0) {
      throw new InsufficientFundsException(account);
    }
    tx.write(ACCOUNT, new Account(id, balance));
  }
  // end snippet
}

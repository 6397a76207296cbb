package dev.stagebatch.examples.payments;

import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Transaction;

/** Takes money from wallets. Its test shows how to use the test kit. */
final class PaymentService {
  record Wallet(String id, long cents) {}

  record Payment(String id, String walletId, long cents) {}

  static final ResourceType<Wallet> WALLET = ResourceType.of("wallet", Wallet.class, Wallet::id);
  static final ResourceType<Payment> PAYMENT =
      ResourceType.of("payment", Payment.class, Payment::id).references(WALLET, Payment::walletId);

  private final MyClient client;

  PaymentService(MyClient client) {
    this.client = client;
  }

  // snippet: settle-unknown
  /** Returns whether the payment was taken. */
  boolean pay(Payment payment) {
    try {
      client.runInTransaction(tx -> debit(tx, payment));
      return true;
    } catch (StoreUnavailableException e) {
      return false;
    } catch (OutcomeUnknownException e) {
      return client.staged(e.batchId()).discard().state() == BatchState.COMPLETED;
    }
  }

  // end snippet

  private static void debit(Transaction tx, Payment payment) {
    Wallet wallet = tx.find(WALLET, payment.walletId()).orElseThrow();
    tx.write(WALLET, new Wallet(wallet.id(), wallet.cents() - payment.cents()));
    tx.create(PAYMENT, payment);
  }
}

package dev.stagebatch.examples.money;

import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import java.util.Locale;

/** Issues invoices with consecutive numbers, without gaps or duplicates. */
public final class Invoices {
  private Invoices() {}

  public record Invoice(String id, long cents) {}

  record Counter(String id, long last) {}

  public static final ResourceType<Invoice> INVOICE =
      ResourceType.of("invoice", Invoice.class, Invoice::id);
  private static final ResourceType<Counter> COUNTER =
      ResourceType.of("invoice-counter", Counter.class, Counter::id);

  // snippet: invoice-numbers
  /** The counter moves only together with the invoice, so a failure uses up no number. */
  public static Invoice issue(Resources store, String year, long cents) {
    return store.executeInTransaction(
        tx -> {
          long number = tx.find(COUNTER, year).map(Counter::last).orElse(0L) + 1;
          Invoice invoice = new Invoice(String.format(Locale.ROOT, "%s-%06d", year, number), cents);
          tx.write(COUNTER, new Counter(year, number));
          tx.create(INVOICE, invoice);
          return invoice;
        });
  }
  // end snippet
}

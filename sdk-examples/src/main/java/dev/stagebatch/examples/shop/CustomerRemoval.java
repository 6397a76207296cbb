package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;

import dev.stagebatch.Resources;

/** Deletes a customer, together with the customer's orders and their lines. */
public final class CustomerRemoval {
  private CustomerRemoval() {}

  // snippet: remove-customer
  /** An order that arrives meanwhile makes the block run again, so none is left behind. */
  public static long remove(Resources store, String customerId) {
    return store.deleteCascading(CUSTOMER, customerId, ORDER, ORDER_LINE);
  }
  // end snippet
}

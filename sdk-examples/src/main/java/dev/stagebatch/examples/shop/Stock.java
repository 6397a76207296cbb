package dev.stagebatch.examples.shop;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;

/** Sells a product with an increment, so that concurrent buyers do not conflict. */
public final class Stock {
  private Stock() {}

  public record Product(String id, long stock) {}

  public record Sale(String id, String productId, long quantity) {}

  public static final ResourceType<Product> PRODUCT =
      ResourceType.of("product", Product.class, Product::id);
  public static final ResourceType<Sale> SALE =
      ResourceType.of("sale", Sale.class, Sale::id).references(PRODUCT, Sale::productId);

  // snippet: sell
  private static final Field<Long> STOCK = Field.of("stock", Long.class);

  /** Returns false if there is not enough left. */
  public static boolean sell(MyClient client, Sale sale) {
    try {
      client.apply(
          BatchRequest.builder()
              .create(SALE, sale)
              .increment(PRODUCT, sale.productId(), STOCK, -sale.quantity())
              .require(PRODUCT, sale.productId(), STOCK.atLeast(0L))
              .build());
      return true;
    } catch (ConditionFailedException e) {
      return false;
    }
  }
  // end snippet
}

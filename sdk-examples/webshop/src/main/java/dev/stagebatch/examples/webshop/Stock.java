package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Product.PRODUCT;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

/** Apart from the product, so that a sale conflicts with no checkout and changes no ETag. */
record Stock(String productId, long units) {
  static final Field<Long> UNITS = Field.of("units", Long.class);

  static final ResourceType<Stock> STOCK =
      ResourceType.of("stock", Stock.class, Stock::productId).references(PRODUCT, Stock::productId);
}

package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Product.PRODUCT;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

/**
 * The number of units in stock. It is stored separately from the product, so that a sale neither
 * conflicts with other checkouts nor changes the product's ETag.
 */
record Stock(String productId, long units) {
  static final Field<Long> UNITS = Field.of("units", Long.class);

  static final ResourceType<Stock> STOCK =
      ResourceType.of("stock", Stock.class, Stock::productId).references(PRODUCT, Stock::productId);
}

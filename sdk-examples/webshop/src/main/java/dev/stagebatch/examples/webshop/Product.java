package dev.stagebatch.examples.webshop;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

/** A product in the catalogue, with an index for each way to filter and sort. */
record Product(String id, String name, String category, long cents) {
  static final Field<String> NAME = Field.of("name", String.class).ignoringCase();
  static final Field<String> CATEGORY = Field.of("category", String.class);
  static final Field<Long> CENTS = Field.of("cents", Long.class);

  static final ResourceType<Product> PRODUCT =
      ResourceType.of("product", Product.class, Product::id)
          .index(NAME)
          .index(CENTS)
          .index(CATEGORY, NAME)
          .index(CATEGORY, CENTS);
}

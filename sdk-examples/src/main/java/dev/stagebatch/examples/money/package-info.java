/** Transaction blocks for money transfers and invoice numbers. Start with {@code Bank}. */
@NullMarked
package dev.stagebatch.examples.money;

import org.jspecify.annotations.NullMarked;

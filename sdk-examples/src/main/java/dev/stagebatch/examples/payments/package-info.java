/** Payments that stay correct when a request fails. Start with {@code PaymentService}. */
@NullMarked
package dev.stagebatch.examples.payments;

import org.jspecify.annotations.NullMarked;

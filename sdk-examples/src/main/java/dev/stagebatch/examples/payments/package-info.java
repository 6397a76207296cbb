/** A service that takes payments, and always knows whether it did. */
@NullMarked
package dev.stagebatch.examples.payments;

import org.jspecify.annotations.NullMarked;

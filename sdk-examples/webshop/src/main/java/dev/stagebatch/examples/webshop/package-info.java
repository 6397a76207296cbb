/**
 * A shop with a REST API. It has no login, so it listens only on the loopback address. Start with
 * {@code Checkout}.
 */
@NullMarked
package dev.stagebatch.examples.webshop;

import org.jspecify.annotations.NullMarked;

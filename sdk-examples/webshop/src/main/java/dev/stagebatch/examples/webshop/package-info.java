/** A shop with a REST API. It has no login, so it listens on the loopback address alone. */
@NullMarked
package dev.stagebatch.examples.webshop;

import org.jspecify.annotations.NullMarked;

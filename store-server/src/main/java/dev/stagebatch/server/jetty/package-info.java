/** Serves the HTTP protocol on Jetty. Start with {@code RequestExchange}. */
@NullMarked
package dev.stagebatch.server.jetty;

import org.jspecify.annotations.NullMarked;

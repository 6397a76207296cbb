/** The client-server interface, with its HTTP routes and errors. Start with {@code Store}. */
@NullMarked
package dev.stagebatch.internal.protocol;

import org.jspecify.annotations.NullMarked;

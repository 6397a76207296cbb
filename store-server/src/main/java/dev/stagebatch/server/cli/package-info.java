/** The {@code stagebatch} command. */
@NullMarked
package dev.stagebatch.server.cli;

import org.jspecify.annotations.NullMarked;

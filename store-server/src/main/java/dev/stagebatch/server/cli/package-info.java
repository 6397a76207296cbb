/** The {@code stagebatch} command, with one class for each subcommand. Start with {@code Main}. */
@NullMarked
package dev.stagebatch.server.cli;

import org.jspecify.annotations.NullMarked;

/** Terminal output, environment variables and exit codes. Start with {@code ProcessContext}. */
@NullMarked
package dev.stagebatch.server.cli.terminal;

import org.jspecify.annotations.NullMarked;

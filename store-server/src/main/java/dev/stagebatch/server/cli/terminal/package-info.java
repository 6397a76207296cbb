/** What a command gets from its process, and how it shows things there. */
@NullMarked
package dev.stagebatch.server.cli.terminal;

import org.jspecify.annotations.NullMarked;

/** Finds the primary among a URL's PostgreSQL hosts, watches it, and connects to it. */
@NullMarked
package dev.stagebatch.server.primary;

import org.jspecify.annotations.NullMarked;

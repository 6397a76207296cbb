/** What {@code stagebatch query} makes of its options, and how it prints the results. */
@NullMarked
package dev.stagebatch.server.cli.query;

import org.jspecify.annotations.NullMarked;

/** What a service builds on the history. */
@NullMarked
package dev.stagebatch.examples.history;

import org.jspecify.annotations.NullMarked;

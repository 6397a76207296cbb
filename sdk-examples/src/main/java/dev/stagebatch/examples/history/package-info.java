/** Uses of the store's history: reports, a read model and an outbox. Start with {@code Reports}. */
@NullMarked
package dev.stagebatch.examples.history;

import org.jspecify.annotations.NullMarked;

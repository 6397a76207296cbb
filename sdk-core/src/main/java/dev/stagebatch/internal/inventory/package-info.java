/** What an operator asks about a store, as it travels. */
@NullMarked
package dev.stagebatch.internal.inventory;

import org.jspecify.annotations.NullMarked;

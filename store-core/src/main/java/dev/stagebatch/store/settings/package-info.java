/** What an operator may choose. */
@NullMarked
package dev.stagebatch.store.settings;

import org.jspecify.annotations.NullMarked;

/** What each commit changed: how it is written, read and expired. This is stored data too. */
@NullMarked
package dev.stagebatch.store.history;

import org.jspecify.annotations.NullMarked;

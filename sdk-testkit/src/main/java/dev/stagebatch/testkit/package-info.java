/**
 * A store for tests, with the real rules and faults on demand. Start at {@link
 * dev.stagebatch.testkit.MockStore}.
 */
@NullMarked
package dev.stagebatch.testkit;

import org.jspecify.annotations.NullMarked;

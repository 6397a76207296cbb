/**
 * An in-memory store server for tests, with the real server's logic and fault injection. Start with
 * {@link dev.stagebatch.testkit.MockStore}.
 */
@NullMarked
package dev.stagebatch.testkit;

import org.jspecify.annotations.NullMarked;

/**
 * Maps HTTP requests to calls on a store, independently of any server library. Start with {@link
 * RequestDispatcher}.
 */
@NullMarked
package dev.stagebatch.store.routes;

import org.jspecify.annotations.NullMarked;

/** The background threads: promotion, expiry and purging. */
@NullMarked
package dev.stagebatch.store.scheduler;

import org.jspecify.annotations.NullMarked;

/** Requests, responses and guards for reads by key and by query. Start with {@code QuerySpec}. */
@NullMarked
package dev.stagebatch.internal.query;

import org.jspecify.annotations.NullMarked;

/** The HTTP client of a store. Start with {@link dev.stagebatch.http.MyClientProvider}. */
@NullMarked
package dev.stagebatch.http;

import org.jspecify.annotations.NullMarked;

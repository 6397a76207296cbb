/** Connects to a store over HTTP. Start at {@link dev.stagebatch.http.MyClientProvider}. */
@NullMarked
package dev.stagebatch.http;

import org.jspecify.annotations.NullMarked;

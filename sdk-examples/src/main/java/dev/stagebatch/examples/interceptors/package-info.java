/** OkHttp interceptors that apply to every client method. Start with {@code RateLimiter}. */
@NullMarked
package dev.stagebatch.examples.interceptors;

import org.jspecify.annotations.NullMarked;

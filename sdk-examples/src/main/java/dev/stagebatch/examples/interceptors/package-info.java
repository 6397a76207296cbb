/** OkHttp interceptors, each of which covers every client method. */
@NullMarked
package dev.stagebatch.examples.interceptors;

import org.jspecify.annotations.NullMarked;

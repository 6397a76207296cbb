package dev.stagebatch.examples.interceptors;

import io.github.bucket4j.Bucket;
import java.io.IOException;
import java.io.InterruptedIOException;
import okhttp3.Interceptor;
import okhttp3.Response;

/** Makes every request wait for a token from a Bucket4j bucket, retries and polls included. */
// snippet: rate-limiter
public record RateLimiter(Bucket bucket) implements Interceptor {
  @Override
  public Response intercept(Chain chain) throws IOException {
    try {
      bucket.asBlocking().consume(1);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while waiting for the rate limit.");
    }
    return chain.proceed(chain.request());
  }
}
// end snippet

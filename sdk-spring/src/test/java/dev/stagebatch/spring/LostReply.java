package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Response;
import okhttp3.ResponseBody;

/** Lets the first commit through and loses its reply, then refuses its retry: outcome unknown. */
final class LostReply implements Interceptor {
  private final AtomicInteger commits = new AtomicInteger();

  static MyClientProvider provider() {
    return TestServer.store(UUID.randomUUID().toString())
        .httpClient(new OkHttpClient.Builder().addInterceptor(new LostReply()).build());
  }

  @Override
  public Response intercept(Chain chain) throws IOException {
    int commit = chain.request().method().equals("PUT") ? commits.incrementAndGet() : 0;
    if (commit == 2) {
      return new Response.Builder()
          .request(chain.request())
          .protocol(Protocol.HTTP_1_1)
          .code(401)
          .message("Unauthorized")
          .body(ResponseBody.create("", null))
          .build();
    }
    Response response = chain.proceed(chain.request());
    if (commit == 1) {
      response.close();
      throw new IOException("The reply was lost.");
    }
    return response;
  }
}

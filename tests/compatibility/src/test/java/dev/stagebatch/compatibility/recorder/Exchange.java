package dev.stagebatch.compatibility.recorder;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import okhttp3.Headers;
import okhttp3.OkHttpClient;
import okhttp3.RequestBody;
import okhttp3.Response;

/** A request and its reply. A recording is a file of them, as gzipped JSON Lines. */
public record Exchange(Request request, Reply reply) {
  static final OkHttpClient HTTP =
      new OkHttpClient.Builder().readTimeout(Duration.ofMinutes(1)).build();

  private static final ObjectMapper JSON = new ObjectMapper();

  /** The headers of a reply that a client reads. */
  private static final List<String> REPLY_HEADERS = List.of("Content-Type", "Stagebatch-Count");

  public record Request(String method, String target, Map<String, String> headers, String body) {
    public Reply sendTo(String url) throws IOException {
      boolean hasBody = method.equals("PUT") || method.equals("POST");
      okhttp3.Request request =
          new okhttp3.Request.Builder()
              .url(url + target)
              .headers(Headers.of(headers))
              .method(method, hasBody ? RequestBody.create(body.getBytes(UTF_8), null) : null)
              .build();
      try (Response response = HTTP.newCall(request).execute()) {
        Map<String, String> read = new TreeMap<>();
        REPLY_HEADERS.forEach(name -> read.compute(name, (key, none) -> response.header(name)));
        return new Reply(response.code(), read, response.body().string());
      }
    }

    @Override
    public String toString() {
      return method + " " + target;
    }
  }

  public record Reply(int status, Map<String, String> headers, String body) {
    /** Returns whether it says no more than "not yet". */
    public boolean pending() {
      return status == 503
          || body.contains("\"READY_FOR_PROCESSING\"")
          || body.contains("\"state\":\"building\"");
    }
  }

  public static List<Exchange> read(Path recording) throws IOException {
    try (InputStream in = new GZIPInputStream(Files.newInputStream(recording))) {
      return JSON.readerFor(Exchange.class).<Exchange>readValues(in).readAll();
    }
  }

  static void write(List<Exchange> exchanges, Path recording) throws IOException {
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(recording))) {
      for (Exchange exchange : exchanges) {
        out.write(JSON.writeValueAsBytes(exchange));
        out.write('\n');
      }
    }
  }
}

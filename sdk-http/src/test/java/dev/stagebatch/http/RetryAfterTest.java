package dev.stagebatch.http;

import static org.assertj.core.api.Assertions.assertThat;

import okhttp3.Request;
import okhttp3.Response;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetryAfterTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "3 | 3",
        "0 | 0",
        "-1 | 0",
        "soon | 0",
        "99999999999999999999 | 2147483647",
        "Wed, 21 Oct 2015 07:28:09 GMT | 9",
        "Wed, 21 Oct 2015 07:27:00 GMT | 0"
      })
  void isSecondsOrADateOnTheSendersClock(String header, long seconds) {
    Response response =
        new Response.Builder()
            .request(new Request.Builder().url("http://127.0.0.1/").build())
            .protocol(okhttp3.Protocol.HTTP_1_1)
            .code(503)
            .message("")
            .header("Date", "Wed, 21 Oct 2015 07:28:00 GMT")
            .header("Retry-After", header)
            .build();

    assertThat(RetryAfter.of(response)).hasSeconds(seconds);
    assertThat(RetryAfter.of(RetryAfter.normalizeForOkHttp(response))).hasSeconds(seconds);
  }
}

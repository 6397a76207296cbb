package com.example.users;

// snippet: guide-test
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.testkit.AutoConfigureMockStore;
import dev.stagebatch.testkit.MockStore;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.webmvc.test.autoconfigure.AutoConfigureMockMvc;
import org.springframework.http.MediaType;
import org.springframework.test.web.servlet.assertj.MockMvcTester;
import org.springframework.test.web.servlet.assertj.MvcTestResult;

@SpringBootTest
@AutoConfigureMockMvc
@AutoConfigureMockStore
class UserControllerTest {
  @Autowired MockMvcTester http;
  @Autowired MockStore store;

  @Test
  void anEmailSignsUpOnce() {
    assertThat(signUp("ada@example.org")).hasStatusOk();
    assertThat(signUp("ADA@example.org")).hasStatus(409);

    assertThat(http.get().uri("/users?email=Ada@example.org"))
        .bodyText()
        .contains("ada@example.org");
    assertThat(store.scans()).isEmpty(); // every query has used an index
  }

  private MvcTestResult signUp(String email) {
    String json = "{\"email\":\"%s\",\"name\":\"Ada\"}".formatted(email);
    return http.post()
        .uri("/users")
        .contentType(MediaType.APPLICATION_JSON)
        .content(json)
        .exchange();
  }
}
// end snippet

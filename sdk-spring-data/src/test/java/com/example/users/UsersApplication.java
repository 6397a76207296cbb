package com.example.users;

// snippet: guide-application
import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

@SpringBootApplication
public class UsersApplication {
  @Bean
  ResourceType<User> userType() {
    return ResourceType.of("user", User.class, user -> user.id().toString())
        .unique(Field.of("email", String.class).ignoringCase());
  }

  public static void main(String[] args) {
    SpringApplication.run(UsersApplication.class, args);
  }
}
// end snippet

package com.example.users;

// snippet: guide-repository
import dev.stagebatch.spring.data.StagebatchRepository;
import java.util.Optional;

public interface UserRepository extends StagebatchRepository<User, Long> {
  Optional<User> findByEmailIgnoreCase(String email);
}
// end snippet

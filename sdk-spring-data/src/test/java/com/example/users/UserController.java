package com.example.users;

// snippet: guide-controller
import org.springframework.dao.DuplicateKeyException;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
class UserController {
  record SignUp(String email, String name) {}

  private final UserRepository users;

  UserController(UserRepository users) {
    this.users = users;
  }

  @PostMapping("/users")
  User signUp(@RequestBody SignUp form) {
    return users.save(new User(null, form.email(), form.name()));
  }

  @GetMapping("/users")
  ResponseEntity<User> find(@RequestParam String email) {
    return ResponseEntity.of(users.findByEmailIgnoreCase(email));
  }

  @ExceptionHandler(DuplicateKeyException.class)
  @ResponseStatus(HttpStatus.CONFLICT)
  String emailIsTaken() {
    return "That email is taken.";
  }
}
// end snippet

package com.example.users;

// snippet: guide-entity
public record User(Long id, String email, String name) {}
// end snippet

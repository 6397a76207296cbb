/** Spring's {@code @Transactional} over a store, and auto-configuration for Spring Boot. */
@NullMarked
package dev.stagebatch.spring;

import org.jspecify.annotations.NullMarked;

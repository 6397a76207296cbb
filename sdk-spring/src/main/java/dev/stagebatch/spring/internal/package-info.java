/** What sdk-spring shares with sdk-spring-data. This package is not API. */
@NullMarked
package dev.stagebatch.spring.internal;

import org.jspecify.annotations.NullMarked;

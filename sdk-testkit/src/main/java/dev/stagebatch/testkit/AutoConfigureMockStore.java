package dev.stagebatch.testkit;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs a Spring test against a {@link MockStore}. Put it on the test class, beside
 * {@code @SpringBootTest}.
 *
 * <p>The test's context gets a {@code MockStore} bean, and the application's client uses that mock
 * in place of its server or embedded store. The mock is {@linkplain MockStore#reset reset} before
 * each test, ahead of the {@code @BeforeEach} methods. Tests that share a context share its mock,
 * so they must not run in parallel.
 */
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface AutoConfigureMockStore {}

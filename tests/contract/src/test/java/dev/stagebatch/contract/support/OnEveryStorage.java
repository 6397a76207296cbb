package dev.stagebatch.contract.support;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Runs a {@link Contract} that is about real sizes once on each storage and once embedded, with
 * default parts.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@ParameterizedClass(name = "{0}")
@EnumSource(
    value = Deployment.class,
    names = {"MEMORY", "SQLITE", "ROCKSDB", "POSTGRESQL", "EMBEDDED_ROCKSDB"})
public @interface OnEveryStorage {}

package dev.stagebatch.spring.data;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Import;

/**
 * Creates a bean for each {@link StagebatchRepository} interface in the given packages, or else in
 * the annotated class's package. Spring Boot does that for the application's packages, so there you
 * need this annotation only for other packages, or for several stores.
 */
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@Import(StagebatchRepositoriesRegistrar.class)
public @interface EnableStagebatchRepositories {
  /** The same as {@link #basePackages}. */
  String[] value() default {};

  /** The packages to search, with their subpackages. */
  String[] basePackages() default {};

  /** Classes whose packages to search. */
  Class<?>[] basePackageClasses() default {};

  /** If any are given, only the interfaces that match one become repositories. */
  ComponentScan.Filter[] includeFilters() default {};

  /** The interfaces to leave out. */
  ComponentScan.Filter[] excludeFilters() default {};

  /** Whether to include interfaces that are declared inside another type. */
  boolean considerNestedRepositories() default false;

  /** The name of the store's {@code StagebatchTransactionManager} bean, if there are several. */
  String transactionManagerRef() default "";

  /** The ending of the name of a class that implements a repository's custom methods. */
  String repositoryImplementationPostfix() default "Impl";

  /** Spring Data requires this attribute. It has no effect, since there are no named queries. */
  String namedQueriesLocation() default "";

  /** Spring Data requires this attribute. Leave it as it is. */
  Class<?> repositoryFactoryBeanClass() default StagebatchRepositoryFactoryBean.class;
}

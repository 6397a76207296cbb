<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stagebatch</groupId>
    <artifactId>stagebatch-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>sdk-testkit</artifactId>
  <description>A mock store with the real rules, for tests of services that use Stagebatch.</description>

  <properties>
    <module.name>dev.stagebatch.testkit</module.name>
    <oldest-jackson.phase>integration-test</oldest-jackson.phase>
    <spring.version>7.1.0</spring.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>sdk-http</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>store-core</artifactId>
    </dependency>
    <dependency>
      <groupId>com.squareup.okhttp3</groupId>
      <artifactId>mockwebserver3</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter-api</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.springframework</groupId>
      <artifactId>spring-context</artifactId>
      <version>${spring.version}</version>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.springframework</groupId>
      <artifactId>spring-test</artifactId>
      <version>${spring.version}</version>
      <optional>true</optional>
    </dependency>
  </dependencies>
</project>

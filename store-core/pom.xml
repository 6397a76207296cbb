<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stagebatch</groupId>
    <artifactId>stagebatch-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>store-core</artifactId>
  <description>The commit rules, the scheduler, the route table and in-memory storage.</description>

  <properties>
    <module.name>dev.stagebatch.store</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>sdk-core</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>tests-fixtures</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>

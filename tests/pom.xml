<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stagebatch</groupId>
    <artifactId>stagebatch-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>stagebatch-tests</artifactId>
  <packaging>pom</packaging>
  <description>The modules that only test.</description>

  <modules>
    <module>fixtures</module>
    <module>values</module>
    <module>contract</module>
    <module>simulation</module>
    <module>faults</module>
    <module>compatibility</module>
    <module>boot3</module>
    <module>project</module>
  </modules>

  <properties>
    <unpublished>true</unpublished>
  </properties>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>

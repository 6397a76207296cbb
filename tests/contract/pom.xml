<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stagebatch</groupId>
    <artifactId>stagebatch-tests</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>tests-contract</artifactId>
  <description>Holds every storage to the same rules, through the public API.</description>

  <dependencies>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>store-server</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>sdk-embedded</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>sdk-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.stagebatch</groupId>
      <artifactId>tests-fixtures</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <version>${logback.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.rocksdb</groupId>
      <artifactId>rocksdbjni</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- The build ends with this suite, which in one JVM would leave a core idle. -->
          <forkCount>2</forkCount>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>

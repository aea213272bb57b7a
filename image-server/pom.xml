<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.chan</groupId>
    <artifactId>chan-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>image-server</artifactId>
  <description>A checkerboard server built around one actor, and its client.</description>

  <properties>
    <main.class>dev.chan.imageserver.Main</main.class>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.chan</groupId>
      <artifactId>chan-core</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
      <version>4.7.7</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <id>one-carrier</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>carriers</groups>
              <argLine>${argLine} -Djdk.virtualThreadScheduler.parallelism=1 -Djdk.virtualThreadScheduler.maxPoolSize=1</argLine>
              <reportNameSuffix>one-carrier</reportNameSuffix>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>

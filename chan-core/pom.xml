<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.chan</groupId>
    <artifactId>chan-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>chan-core</artifactId>
  <description>Channels, select, timers, goroutines, pipelines and topics.</description>

  <dependencies>
    <dependency>
      <groupId>org.jctools</groupId>
      <artifactId>jctools-core</artifactId>
      <version>4.0.7</version>
    </dependency>
    <!-- Ahead of Lincheck, whose own ASM cannot read the class files of JDK 27. -->
    <dependency>
      <groupId>org.ow2.asm</groupId>
      <artifactId>asm-commons</artifactId>
      <version>${asm.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.ow2.asm</groupId>
      <artifactId>asm-util</artifactId>
      <version>${asm.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <version>3.7</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.reactivestreams</groupId>
      <artifactId>reactive-streams-tck-flow</artifactId>
      <version>1.0.4</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor</groupId>
      <artifactId>reactor-core</artifactId>
      <version>${reactor.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.reactivex.rxjava3</groupId>
      <artifactId>rxjava</artifactId>
      <version>3.1.12</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <excludedGroups>model-check</excludedGroups>
            </configuration>
          </execution>
          <execution>
            <id>one-carrier</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>stress</groups>
              <excludedGroups>soak</excludedGroups>
              <argLine>${argLine} -Djdk.virtualThreadScheduler.parallelism=1 -Djdk.virtualThreadScheduler.maxPoolSize=1</argLine>
              <reportNameSuffix>one-carrier</reportNameSuffix>
            </configuration>
          </execution>
          <!-- Lincheck rewrites loaded classes, so it gets JVMs of its own. It runs one thread at a time, and when told
               of one processor, the others park rather than spin. The rewriting would waste
               the optimizing compiler's work. -->
          <execution>
            <id>model-check</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>model-check</groups>
              <forkCount>2</forkCount>
              <argLine>${argLine} -XX:+EnableDynamicAgentLoading -Xshare:off -Dlincheck.logLevel=ERROR -XX:ActiveProcessorCount=1 -XX:TieredStopAtLevel=1</argLine>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Checks the memory guarantees on real hardware. The report is in target/jcstress/results. -->
    <profile>
      <id>jcstress</id>
      <dependencies>
        <dependency>
          <groupId>org.openjdk.jcstress</groupId>
          <artifactId>jcstress-core</artifactId>
          <version>0.16</version>
          <scope>test</scope>
        </dependency>
      </dependencies>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <executions>
              <execution>
                <id>jcstress</id>
                <goals>
                  <goal>testCompile</goal>
                </goals>
                <configuration>
                  <useModulePath>false</useModulePath>
                  <compileSourceRoots>
                    <root>${project.basedir}/src/jcstress/java</root>
                  </compileSourceRoots>
                  <outputDirectory>${project.build.directory}/jcstress/classes</outputDirectory>
                  <generatedTestSourcesDirectory>${project.build.directory}/jcstress/generated-sources</generatedTestSourcesDirectory>
                  <annotationProcessorPaths>
                    <path>
                      <groupId>org.openjdk.jcstress</groupId>
                      <artifactId>jcstress-core</artifactId>
                      <version>0.16</version>
                    </path>
                  </annotationProcessorPaths>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>jcstress</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <testClassesDirectory>${project.build.directory}/jcstress/classes</testClassesDirectory>
                  <workingDirectory>${project.build.directory}/jcstress</workingDirectory>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>

<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.recurse</groupId>
    <artifactId>recurse</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>checker-service</artifactId>
  <description>Pass 2: a 0-4 score for each rollout.</description>

  <dependencies>
    <dependency>
      <groupId>dev.recurse</groupId>
      <artifactId>worker</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.recurse</groupId>
      <artifactId>worker</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>enforce</goal>
            </goals>
            <configuration>
              <rules>
                <bannedDependencies>
                  <message>This service depends on no other service and has no database.</message>
                  <excludes>
                    <exclude>dev.recurse:gateway</exclude>
                    <exclude>dev.recurse:*-service</exclude>
                    <exclude>org.postgresql:*:*:*:compile</exclude>
                    <exclude>org.postgresql:*:*:*:runtime</exclude>
                  </excludes>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>

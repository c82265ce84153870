<configuration>
  <appender name="file" class="ch.qos.logback.core.rolling.RollingFileAppender">
    <file>${file}</file>
    <rollingPolicy class="ch.qos.logback.core.rolling.FixedWindowRollingPolicy">
      <fileNamePattern>${file}.%i</fileNamePattern>
      <maxIndex>4</maxIndex>
    </rollingPolicy>
    <triggeringPolicy class="ch.qos.logback.core.rolling.SizeBasedTriggeringPolicy">
      <maxFileSize>20MB</maxFileSize>
    </triggeringPolicy>
    <encoder>
      <pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level [%thread] %logger{50}: %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="kafka" level="warn"/>
  <logger name="org.apache.kafka" level="warn"/>
  <logger name="state.change.logger" level="warn"/>
  <root level="info">
    <appender-ref ref="file"/>
  </root>
</configuration>

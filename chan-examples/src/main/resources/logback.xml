<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <!-- Control characters are replaced, so that no text can forge a line of the log. -->
      <pattern>%replace([%X{request:-no request}] %msg){'\p{Cntrl}', '?'}%n</pattern>
    </encoder>
  </appender>
  <root level="INFO">
    <appender-ref ref="out"/>
  </root>
</configuration>

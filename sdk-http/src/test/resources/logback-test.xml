<configuration>
  <!-- No appender: the tests that look at the log attach their own. -->
  <root level="DEBUG"/>
</configuration>

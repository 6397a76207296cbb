<configuration>
  <!-- The tests collect the warnings themselves. -->
  <root level="WARN"/>
</configuration>

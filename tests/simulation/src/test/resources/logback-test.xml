<configuration>
  <!-- Nothing is printed: ErrorLog fails a seed on any error that the seed did not inject. -->
  <root level="ERROR"/>
</configuration>

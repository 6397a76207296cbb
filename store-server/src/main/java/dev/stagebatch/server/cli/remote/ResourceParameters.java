package dev.stagebatch.server.cli.remote;

import dev.stagebatch.ResourceKey;
import picocli.CommandLine.Parameters;

/** The parameters {@code TYPE ID}, which name one resource. */
public final class ResourceParameters {
  @Parameters(index = "0", paramLabel = "TYPE", description = "The resource's type.")
  private String type = "";

  @Parameters(
      index = "1",
      paramLabel = "ID",
      description = "Put -- before an id that starts with a dash.")
  private String id = "";

  public ResourceKey key() {
    return new ResourceKey(type, id);
  }
}

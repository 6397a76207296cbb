package dev.stagebatch.server.metrics;

import java.util.Objects;

/** The release of this jar. It has a class of its own, so that reading it loads no metrics. */
public final class BuildVersion {
  public static final String TEXT =
      Objects.toString(
          BuildVersion.class.getPackage().getImplementationVersion(), "(not packaged)");

  private BuildVersion() {}
}

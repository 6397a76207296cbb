package dev.stagebatch.examples.changes;

/** Runs a step as production does, where a warning is only logged. */
final class Production {
  private static final String STRICT = "stagebatch.strict";

  private Production() {}

  static void run(Runnable step) {
    boolean wasStrict = Boolean.getBoolean(STRICT);
    System.setProperty(STRICT, "false");
    try {
      step.run();
    } finally {
      System.setProperty(STRICT, Boolean.toString(wasStrict));
    }
  }
}

package dev.stagebatch.simulation;

/** A failure that the seed has chosen, thrown as it is or as the cause of a problem. */
final class InjectedFault extends RuntimeException {
  private static final long serialVersionUID = 1;

  InjectedFault() {
    super("The simulation has injected this fault.", null, false, false);
  }

  static boolean hasCaused(Throwable failure) {
    return failure != null && (failure instanceof InjectedFault || hasCaused(failure.getCause()));
  }
}

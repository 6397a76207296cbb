package dev.stagebatch.faults;

/** What the proxy does to one request. */
enum Mishap {
  NONE,
  DROP_REQUEST,
  DROP_REPLY,
  CUT_REQUEST,
  CUT_REPLY,
  DELAY,
  /** Delivers it, and also a copy: at about the same time, and again at the end of the run. */
  REPEAT,
  /** Hangs up, and delivers it a little later, and again at the end of the run. */
  DELIVER_LATE,
  /** Hangs up, and delivers it only at the end of the run, when its outcome has been settled. */
  DELIVER_LAST,
  /** Answers as an overloaded node does, and delivers nothing. */
  BUSY,
  /** Answers, and then closes the connection that the client has put back in its pool. */
  CLOSE_IDLE
}
